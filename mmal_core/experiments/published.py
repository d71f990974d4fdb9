"""The paper's own figures. They are for its instances, and for its laptop (Core i5-6200U).

Wang, Zhang and Li (2025), doi:10.5267/j.ijiec.2025.1.005, Table 5 and section 5.3 (CC BY 4.0).
"""

from typing import NamedTuple

CAVEAT = "The paper's figures are from other instances and other hardware."


class Figures(NamedTuple):
    mean_seconds: float
    max_seconds: float
    mean_cost: float
    max_cost: float


class Published(NamedTuple):
    """One class of 15 instances. Gurobi had 3,600 s for each; `gap` is ISA's, in percent."""

    gurobi: Figures
    isa: Figures
    gap: float
    not_proved: int = 0


TABLE_5 = {
    "10x2": Published(Figures(2.28, 3.07, 93.06, 95), Figures(0.808, 0.97, 93.46, 95), 0.43),
    "10x3": Published(Figures(5.75, 5.88, 102.64, 108), Figures(2.23, 3.51, 103.36, 110), 0.71),
    "10x4": Published(Figures(9.89, 19.12, 108.4, 113), Figures(3.1, 3.39, 110.1, 116), 1.57),
    "15x2": Published(Figures(28.58, 48.13, 154.78, 159.6), Figures(1.53, 1.74, 162.6, 176), 5.05),
    "15x3": Published(Figures(107.07, 304.36, 139.52, 148), Figures(3.36, 3.73, 149.09, 154), 6.86),
    "20x2": Published(Figures(272.01, 881.53, 201.66, 228), Figures(2.81, 3.79, 214.2, 237), 6.22),
    "20x3": Published(
        Figures(1695.68, 3600, 195.69, 204), Figures(5.49, 5.7, 209.69, 216), 7.15, 1
    ),
    "25x2": Published(
        Figures(2925.27, 3600, 239.36, 249), Figures(3.82, 4.25, 260.99, 270), 9.04, 5
    ),
    "25x3": Published(Figures(3406.98, 3600, 218, 238), Figures(8.89, 9.55, 239, 247), 9.63, 9),
}
CLASSES = tuple(TABLE_5)

# The gap between the two strategies' optima, in percent.
STRATEGY_GAP = {"10x2": 18.74, "10x3": 27.58, "10x4": 29.15}
