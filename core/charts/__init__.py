"""One description of each chart, which the pages and every format of the report draw."""
