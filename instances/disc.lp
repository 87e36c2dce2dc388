\ The point of a disc that lies farthest in the direction (3, 4).
Maximize
 reach: 3 x + 4 y
Subject To
 disc: [ x^2 + y^2 ] <= 4
Bounds
 x free
 y free
End
