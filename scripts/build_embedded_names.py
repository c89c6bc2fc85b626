"""Rebuild the embedded codes, names and populations of the départements and regions.

    npm pack @etalab/decoupage-administratif@6.0.0
    python scripts/build_embedded_names.py etalab-decoupage-administratif-6.0.0.tgz

The package republishes Insee's official geographic code and the communes' legal populations,
under the Licence Ouverte.
"""

import csv
import json
import sys
import tarfile
from collections import Counter
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "omphale" / "data"


def write(name, header, rows):
    with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *sorted(rows)])


def main(archive):
    with tarfile.open(archive) as package:
        communes, departements, regions = (
            [
                row
                for row in json.load(package.extractfile(f"package/data/{name}.json"))
                if row.get("zone") != "com"  # overseas collectivities are not départements
            ]
            for name in ("communes", "departements", "regions")
        )
    population = Counter()
    for commune in communes:
        if commune["type"] == "commune-actuelle":  # the other types repeat parts of these
            population[commune["departement"]] += commune.get("population", 0)
    write(
        "departements.csv",
        ("code", "name", "region", "population"),
        [(d["code"], d["nom"], d["region"], population[d["code"]]) for d in departements],
    )
    write("regions.csv", ("code", "name"), [(r["code"], r["nom"]) for r in regions])


if __name__ == "__main__":
    main(sys.argv[1])
