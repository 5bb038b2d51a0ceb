"""Real replies to *IDN?, and near misses that no driver may take."""

import csv

import pytest

from antbench.instruments.catalogue import driver_for
from antbench.instruments.roles import ROLES


def placed(identity):
    found = (driver_for(role, identity) for role in ROLES)
    return [(driver.role, driver.name) for driver in found if driver]


@pytest.mark.parametrize("role", ["vna", "generator", "meter"])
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
        ("Agilent Technologies,8753ES,MY1,7.74", "vna", "hp87xx"),
        ("HEWLETT PACKARD,8719D,0,6.12", "vna", "hp87xx"),
        ("Keysight Technologies,E5080B,MY1,A.15", "vna", "pna"),
        ("Keysight Technologies,N9952A,MY1,A.12", "vna", "fieldfox"),
        ("Rohde&Schwarz,ZVL-13,1,3.32", "vna", "rs"),
        ("Rohde-Schwarz,ZNLE6-2Port,1,1.41", "vna", "rs"),
        ("Rohde-Schwarz,ZND-2Port,1,3.1", "vna", "rs"),
        ("Planar, TR1300/1, 1, 19.1", "vna", "cmt"),
        ("CMT, R140, 1, 21.2", "vna", "cmt"),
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
        *(f"HEWLETT PACKARD,{each}" for each in ("8510C", "8757D", "8712ES", "87531A")),
        *(f"Keysight Technologies,{each}" for each in ("N9960A", "N5264B", "E5052B", "N99")),
        *(f"Rohde&Schwarz,{each}" for each in ("ZVC", "ZVCE", "ZVH8", "ZNH4", "ZVAX24")),
        *("CMT, ACM2509", "ANRITSU,MS4623B", "ANRITSU,MS4630B"),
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
