\ One model in four formats: see blend.mps, blend.dat-s and blend.cbf.
Minimize
 cost: 2 scrap + 4 ore
Subject To
 mass: scrap + ore >= 4
 grade: scrap + 3 ore >= 6
 supply: - scrap >= -5
End
