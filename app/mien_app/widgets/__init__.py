"""Widgets that know nothing of the tabs that hold them."""
