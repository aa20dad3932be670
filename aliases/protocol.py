"""The first release's name for `spreadbook.protocol`."""

from spreadbook._aliases import stand_in

stand_in(__name__, __file__)
