* One model in four formats: see blend.lp, blend.dat-s and blend.cbf.
NAME          BLEND
ROWS
 N  cost
 G  mass
 G  grade
 G  supply
COLUMNS
    scrap     cost                 2   mass                 1
    scrap     grade                1   supply              -1
    ore       cost                 4   mass                 1
    ore       grade                3
RHS
    need      mass                 4   grade                6
    need      supply              -5
ENDATA
