# Reads a column of pixels from the top. Prints the height of the middle of the brightest pixels
# above the bottom row, and their value.
$1 > max { max = $1; count = sum = 0 }
$1 == max { count++; sum += NR }
END { print int(NR + 0.5 - sum / count), max }
