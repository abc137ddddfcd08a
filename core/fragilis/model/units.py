"""Unit factors. Inside, accelerations are in g, lengths in m, forces in kN and masses in t."""

G = 9.80665
ACCELERATION_IN_G = {"g": 1.0, "m/s2": 1 / G, "cm/s2": 0.01 / G, "mm/s2": 0.001 / G, "in/s2": 0.0254 / G}
LENGTH_IN_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
FORCE_IN_KN = {
    "kN": 1.0,
    "N": 0.001,
    "MN": 1000.0,
    "kip": 4.4482216152605,
    "lbf": 0.0044482216152605,
    "kgf": G / 1000,
    "tonf": G,
}
