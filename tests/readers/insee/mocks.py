"""Small made-up files in Insee's layouts, as sheets of rows."""

import xlsxwriter

from omphale.data.geography import departements

GROUPS = ["0 à 19 ans", "20 à 59 ans", "60 ans et plus"]


def save(path, sheets):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def estimates(years=(2024, 2025), zones=None, by="département", groups=GROUPS):
    """Every zone has 100, 200, ... men and 110, 210, ... women."""
    zones = zones or [[code, zone.name] for code, zone in departements().items()]
    men = [100 * (index + 1) for index in range(len(groups))]
    women = [count + 10 for count in men]
    both = [m + w for m, w in zip(men, women, strict=True)]
    counts = [*both, sum(both), *men, sum(men), *women, sum(women)]
    left, gap = [""] * len(zones[0]), [""] * len(groups)
    title = f"Estimation de population au 1er janvier, par {by}, sexe et âge quinquennal"
    return {"À savoir": [[title]]} | {
        str(year): [
            [title],
            [f"Année {year}"],
            [],
            [by.title() + "s", *left[1:], "Ensemble", *gap, "Hommes", *gap, "Femmes"],
            [*left, *[*groups, "Total"] * 3],
            *[[*zone, *counts] for zone in zones],
            ["France métropolitaine et DOM", *left[1:], *[len(zones) * n for n in counts]],
            [],
            ["Source : Insee"],
        ]
        for year in years
    }


def national(base=2026, ticks=(0, 0, 0)):
    """Rates from `base` - 1 to `base` + 1. `ticks` are 0 for central, 1 for low, 2 for high."""
    years = [f"{base - 1} (p)", base, base + 1]
    ages = [*range(105), "105+"]

    def table(title, labels, values, columns=years):
        rows = [[label, *values] for label in labels]
        return [[title], ["Âge atteint dans l'année", *columns], *rows]

    sheets = {
        "lisezmoi": [
            ["", f"PROJECTION DE POPULATION {base}-2070, France"],
            ["", "", "centrale ", "basse", "haute"],
            *[
                ["", label, *[""] * tick, "*"]
                for label, tick in zip(
                    ("Fécondité", "Espérance de vie", "Solde migratoire"), ticks, strict=True
                )
            ],
        ],
        "naissance": table("Naissances", [*range(15, 51), "Total des naissances"], [7, 8, 9]),
        "hyp_fecondite": table("Taux pour 10 000", range(15, 51), [500, 500, 400]),
    }
    for sex in "FH":
        sheets[f"population{sex}"] = table("Population", ages, [1000] * 4, [*years, base + 2])
        sheets[f"deces{sex}"] = table("Décès", ages, [10] * 3)
        sheets[f"hyp_mortalite{sex}"] = table("Quotients pour 100 000", range(121), [1000] * 3)
        sheets[f"hyp_soldemig{sex}"] = table("Solde migratoire", ages, ["", -2, 4])
    return sheets


def births(year=2024):
    rows = [f"{code},{year},{10 + index}" for index, code in enumerate(departements())]
    return "\n".join(["zone,year,births", *rows, ""])
