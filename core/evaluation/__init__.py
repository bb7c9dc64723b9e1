"""How good an estimate is: scores, the paper's comparisons and durability metrics."""
