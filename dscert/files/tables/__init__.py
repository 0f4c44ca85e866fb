"""Tables from CSV files and workbooks, with each problem traced to its row and column."""
