# Prints the mean square of the difference between two columns.
{ sum += ($1 - $2) ^ 2 }
END { print NR ? sum / NR : "no rows" }
