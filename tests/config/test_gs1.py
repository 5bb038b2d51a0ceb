import pytest

from antbench.config.serials import checked_text
from antbench.errors import InputError

GTIN = "0109506000134352"


@pytest.mark.parametrize(
    ("scanned", "serial"),
    [
        (f"{GTIN}10L1\x1d21SN7", "(01)09506000134352(10)L1(21)SN7"),
        (f"]C1{GTIN}1126030210L1\x1d21SN7", "(01)09506000134352(11)260302(10)L1(21)SN7"),
        (f"\x1d{GTIN}21SN7\x1d240A-1\x1d", "(01)09506000134352(21)SN7(240)A-1"),
        (f"{GTIN}21SN7", f"{GTIN}21SN7"),
    ],
)
def test_a_scan_is_stored_as_it_is_printed(scanned, serial):
    assert checked_text(scanned, "serial") == serial == checked_text(serial, "serial")


@pytest.mark.parametrize(
    ("scanned", "complaint"),
    [(f"{GTIN}10L1\x1d11260302", "holds no serial"), ("SN\x1d7", "is no GS1 field")],
)
def test_a_barcode_that_names_no_unit_is_refused(scanned, complaint):
    with pytest.raises(InputError, match=complaint):
        checked_text(scanned, "serial")
