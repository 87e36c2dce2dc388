* The shortest fence around a rectangle of area 18. The rotated cone says 2 width length >= root^2.
NAME          FENCE
ROWS
 N  fence
COLUMNS
    width     fence                2
    length    fence                2
    root      fence                0
BOUNDS
 FX given     root                 6
CSECTION      area                 0   RQUAD
    width
    length
    root
ENDATA
