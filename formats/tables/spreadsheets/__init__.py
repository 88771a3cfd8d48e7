"""One module for each way in which a spreadsheet is saved; `grids` chooses among them."""
