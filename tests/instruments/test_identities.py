"""Real replies to *IDN?, and near misses that no driver may take."""

import csv

import pytest

from antbench.instruments.catalogue import driver_for
from antbench.instruments.roles import ROLES


def placed(identity):
    found = (driver_for(role, identity) for role in ROLES)
    return [(driver.role, driver.name) for driver in found if driver]


@pytest.mark.parametrize("role", ["generator", "meter"])
def test_every_real_reply_has_its_driver_and_no_other(role, shared):
    with (shared / "identities.tsv").open(encoding="utf-8") as table:
        rows = list(csv.reader(table, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]
    assert role in {row[1] for row in rows}
    for identity, its_role, name, *_ in rows:
        wanted = name if its_role == role and name != "none" else None
        assert getattr(driver_for(role, identity), "name", None) == wanted, identity


@pytest.mark.parametrize(
    ("identity", "role", "name"),
    [
        ("Hewlett-Packard, ESG-D4000B, GB1, B.03.86", "generator", "keysight"),
        ("Agilent Technologies, E4400B, US1, B.03", "generator", "keysight"),
        ("Agilent Technologies, E8257D, US1, C.06", "generator", "keysight"),
        ("Rohde&Schwarz,SMBV100A,1407.6004k02/1,3.1", "generator", "rs"),
        ("Rohde&Schwarz,SMIQ06B,1/1,5.80 HX", "generator", "rs"),
        ("Rigol Technologies,DSG815,1,00.01.07", "generator", "rigol"),
        ("Siglent Technologies,SSG3032X-IQE,1,1", "generator", "siglent"),
        ("Keysight Technologies,U2021XA,MY1,A1", "meter", "keysight"),
        ("Rohde&Schwarz,NRP-Z21,1,4.16", "meter", "nrp"),
        ("Rohde&Schwarz,FPC1500,1,V1.70", "meter", "spectrum"),
        ("Rigol Technologies,DSA832E,1,1", "meter", "spectrum"),
        ("Siglent Technologies,SSA3021X Plus,1,3.2", "meter", "spectrum"),
    ],
)
def test_a_model_has_one_place(identity, role, name):
    assert placed(identity) == [(role, name)]


@pytest.mark.parametrize(
    "model",
    [
        *(f"Agilent Technologies,{each}" for each in ("N9310A", "N9330B", "E4406A", "N51810A")),
        *(f"Rohde&Schwarz,{each}" for each in ("SMA200", "FSWP26", "FSMR26", "NRPM3", "NRP2")),
        *(f"Rigol Technologies,{each}" for each in ("DSG5208", "DSA9")),
        "Siglent Technologies,SSA",
        "Siglent Technologies,SVA1032X",
    ],
)
def test_a_similar_name_is_not_enough(model):
    assert placed(f"{model},1,1") == []


def test_an_sva_serves_as_a_receiver_when_it_is_named_as_the_meter():
    assert (
        driver_for("meter", "Siglent Technologies,SVA1032X,1,3.2", chosen=True).name == "spectrum"
    )
