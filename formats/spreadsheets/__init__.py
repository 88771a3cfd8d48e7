"""One module for each way in which a spreadsheet is saved; `asfiled.formats.grids` chooses among them."""
