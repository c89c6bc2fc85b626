import string

import msgspec
import pytest

from omphale.data.texts.report import REPORT_TEXTS
from omphale.projection.scenario import Scenario, as_dict
from omphale.publish.report import wording
from omphale.publish.report.hypotheses import tell
from omphale.publish.report.hypothesis_texts import SENTENCES


def told(keys, lang="en", **options):
    """The topics of a whole scenario, as a run stores it."""
    scenario = as_dict(msgspec.convert({"base": 2020} | keys, Scenario, str_keys=True))
    return {topic: " ".join(text) for topic, _, text in tell(scenario, lang, **options)}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "starts from the population of 1 January 2020 and ends in 2070"),
        ({"zones": {"without": [1]}}, "Left out: Ain (01)"),
        ({"zones": {"full_weight": 0}}, "keeps its own rates"),
        ({"output": {"every": 5, "ages": [0, 20, 65]}}, "groups that start at 0, 20, 65"),
        ({"fertility": {"tfr": {"2045": 1.8, "2030": 1.65}}}, "1.65 in 2030, then 1.8 in 2045"),
        ({"fertility": {"tfr": {}}}, "stays where it was last observed"),
        ({"mortality": {"converge_by": 2060}}, "is gone in 2060"),
        ({"migration": {"model": {"net": 0.25, "pool": 0.75}}}, "weight of 75%: people leave"),
        ({"migration": {"fade_total": 0.98}}, "overall rate shrinks by 2% a year"),
        ({"migration": {"borrow": {"48": "01"}}}, "48 takes the rates of Ain (01)"),
        ({"migration": {"quotients": "/home/me/edits.csv"}}, "those of “edits.csv”"),
        ({"migration": {"affine": [{"a": 0}]}}, "Every zone: no net migration"),
        (
            {"migration": {"affine": [{"zones": ["01"], "ages": [60, 74], "a": 1.2, "b": 0.001}]}},
            "Ain (01), ages 60 to 74: rates are multiplied by 1.2, then +0.1 net migrants per 100",
        ),
        # Age 18 takes the rate of age 20, so a peak at 20 moves to 18.
        (
            {"migration": {"shift": [{"sex": "F", "by": 2}]}},
            "women: moves happen 2 years younger",
        ),
        ({"migration": {"flows": [{"origins": ["01"], "factor": 0.5}]}}, "Ain (01) to any zone"),
        ({"calibration": {"parent": {"zone": ["2A", "2B"]}}}, "zone 2A + 2B of the run “central”"),
        ({"calibration": {"estimates": True, "keep": True}}, "goes on after the last estimate"),
        ({"housing": {"rates": "heads", "vacancy": 0.07}}, "Vacant homes: 7% of the stock"),
    ],
)
def test_each_setting_is_told_in_words(keys, words):
    topics = told(keys, names={"01": "Ain"})
    assert words in " ".join(topics.values())
    assert "other" not in topics
    assert told(keys, "fr").keys() == topics.keys()


def test_a_trend_is_not_claimed_where_it_does_nothing():
    pool = {"migration": {"model": "pool"}}
    assert "follows the national trend" in told(pool)["migration"]
    assert "does not set" in told({})["migration"]
    assert "does not set" in told(pool | {"calibration": {"parent": {}}})["migration"]
    assert "national trend" not in " ".join(told(pool, notices=["constant_trend"]).values())
    assert "national trend" not in told({"fertility": {"tfr": {}}})["fertility"]


def test_what_has_no_wording_is_shown_as_it_is():
    scenario = as_dict(Scenario(base=2020))
    scenario["tides"] = {"height": 3, "table": {}, "on": False}
    scenario["migration"] |= {"smoothing": "new", "model": "gravity", "affine": [{"c": 2}]}
    assert set(tell(scenario)[-1][2]) == {
        'migration.model = "gravity"',
        'migration.smoothing = "new"',
        "migration.affine[1].c = 2",
        "tides.height = 3",
        "tides.table = {}",
        "tides.on = false",
    }
    assert scenario["base"] == 2020  # the run's own keys are not used up


@pytest.mark.parametrize("texts", [SENTENCES, REPORT_TEXTS, wording._PHRASES])
def test_both_languages_have_the_same_blanks(texts):
    def blanks(text):
        return sorted(name for _, name, _, _ in string.Formatter().parse(text) if name is not None)

    for key, (english, french) in texts.items():
        assert blanks(english) == blanks(french), key
