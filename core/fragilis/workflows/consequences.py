"""The consequence models that are presets, as changes of options."""

from typing import Any

CONSEQUENCES: dict[str, dict[str, Any]] = {
    # Minas (2018), Table 7-2.
    "thesis": {
        "no_damage_loss": 0.003,
        "no_damage_deviation": 0.033,
        "loss_ratios": (0.218, 0.410, 0.781),
        "loss_deviations": (0.158, 0.211, 0.142),
        "loss_scatter": "states",
    },
    # Those of GEM's Vulnerability Modeller's ToolKit.
    "gem": {
        "no_damage_loss": 0.0,
        "no_damage_deviation": 0.0,
        "loss_ratios": (0.05, 0.2, 0.6, 1.0),
        "loss_deviations": (),
        "loss_scatter": "gem",
    },
}
