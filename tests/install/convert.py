"""convert.py INPUT OUTPUT: does the job of examples/convert.c with the installed package."""
import sys

import onda

onda.save(sys.argv[2], *onda.load(sys.argv[1], effects="channels 1 rate 16k norm -1"), bits=16)
