"""Results and evaluations, laid out for a terminal, a web page or a spreadsheet."""
