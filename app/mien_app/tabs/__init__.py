"""One tab for each thing that Mien does: thin wiring of widgets to the library."""
