"""The lower bound: finite relaxations that p smaller circles cannot cover."""
