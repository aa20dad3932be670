"""The names that traders use, where the rules have only `custom`."""

import pytest

from spreadbook.protocol.naming import familiar_name
from spreadbook.protocol.notation import parse_instrument
from spreadbook.protocol.strategy import canonical_form


@pytest.mark.parametrize(
    ("legs", "name"),
    [
        ("+C20 -C25 -C30 +C35", "condor"),
        ("-P20 +P25 +P30 -P35", "condor"),
        ("+P20 -P25 -C30 +C35", "iron condor"),
        ("+P20 -P25 -C25 +C30", "iron butterfly"),
        ("+C20 -C25 +C30 -C35", "custom"),
        ("+P20 -P25 +C30 -C35", "custom"),
    ],
)
def test_familiar_names_leave_routing_alone(legs, name):
    written = parse_instrument(legs.replace("C", "XYZ260717C").replace("P", "XYZ260717P"))
    form = canonical_form(written, lambda symbol: "XYZ")
    assert (familiar_name(form.legs, form.name), form.name) == (name, "custom")
