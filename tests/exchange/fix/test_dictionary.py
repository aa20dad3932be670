"""Our tables against the stock FIX44.xml."""

from xml.etree import ElementTree

import pytest

from spreadbook.exchange.fix.session import dictionary, values
from spreadbook.exchange.fix.tags import Tag
from support.fix import STOCK_DICTIONARY

if not STOCK_DICTIONARY.exists():
    pytest.skip("quickfix-py has no wheel for this machine", allow_module_level=True)

STOCK = ElementTree.parse(STOCK_DICTIONARY).getroot()
FIELDS = {int(field.get("number")): field for field in STOCK.find("fields")}
NUMBERS = {field.get("name"): tag for tag, field in FIELDS.items()}
COMPONENTS = {each.get("name"): each for each in STOCK.find("components")}
MESSAGES = {each.get("msgtype"): each for each in STOCK.find("messages")}


def members(element, required=True):
    for each in element:
        needed = required and each.get("required") == "Y"
        if each.tag == "component":
            yield from members(COMPONENTS[each.get("name")], needed)
        else:
            yield NUMBERS[each.get("name")], needed, each


def compare(layout, elements):
    stock = [member for member in members(elements) if member[0] != 10]
    tags = {tag for tag, _, _ in stock}
    assert tags <= layout.tags <= tags | dictionary.EXTRA_TAGS | {Tag.LegRefID}
    assert set(layout.required) ^ {tag for tag, needed, _ in stock if needed} <= {54, 304, 555}
    groups = {tag: each for tag, _, each in stock if each.tag == "group"}
    assert layout.groups.keys() == groups.keys()
    for tag, group in groups.items():
        compare(layout.groups[tag], group)


@pytest.mark.parametrize("kind", dictionary.LAYOUTS)
def test_a_layout_is_the_standards(kind):
    compare(
        dictionary.LAYOUTS[kind], [*STOCK.find("header"), *MESSAGES[kind], *STOCK.find("trailer")]
    )


def test_tags_message_types_and_choices_are_the_standards():
    assert FIELDS.keys() == dictionary.TAGS - dictionary.EXTRA_TAGS
    assert {value.get("enum") for value in FIELDS[35]} == dictionary.MESSAGE_TYPES
    assert all(NUMBERS[tag.name] == tag for tag in set(Tag) - dictionary.EXTRA_TAGS)
    for tag in values.CHOICES.keys() - dictionary.EXTRA_TAGS:
        later = {"f"} if tag == Tag.ExecInst else set()  # which we take, and never send
        assert values.CHOICES[tag] == {value.get("enum") for value in FIELDS[tag]} | later
    data = {tag for tag, field in FIELDS.items() if field.get("type") == "DATA"}
    assert set(dictionary.DATA_AFTER.values()) == data
