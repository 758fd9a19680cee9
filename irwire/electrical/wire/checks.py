"""The conditions that every wire which heats itself must meet."""

from irwire.core.notes import Notes

# In standard uncertainties from zero, which noise alone passes once in 370 times.
SIGNIFICANT = 3.0
# The mean of a round section is then 0.5 % warmer than its surface, which is half the Biot number.
MOST_BIOT = 0.01
# K. Over this rise a metal's conductivity and coefficient change by about 1 %, and its radiation by 30 %.
MOST_RISE = 50.0
# K. Colder pure metals do fall well below the Wiedemann–Franz law, and heat capacities below the usual ones.
COLDEST_FOR_PLAUSIBILITY = 200.0
_LORENZ_NUMBER = 2.44e-8  # W Ω/K², Sommerfeld's value


def electronic_conductivity(resistivity: float, temperature: float) -> float:
    """What the electrons alone conduct, by the Wiedemann–Franz law."""
    return _LORENZ_NUMBER * temperature / resistivity


def check_biot(side_loss: float, area: float, perimeter: float, conductivity: float, notes: Notes) -> None:
    biot = side_loss * area / (perimeter * conductivity)
    notes.check(
        "thick-wire",
        "radial Biot number h S/(P k)",
        biot,
        at_most=MOST_BIOT,
        warning=f"The Biot number is {biot:.2g}, so the core of the wire is warmer than its surface, which "
        "the model ignores. Use a thinner wire or a vacuum.",
    )


def check_rise(rise: float, notes: Notes) -> None:
    notes.check(
        "large-rise",
        "largest mean rise of the wire",
        rise,
        at_most=MOST_RISE,
        unit="K",
        warning=f"The wire was on average up to {rise:.0f} K above its surroundings. The model takes k, h "
        "and the slope of R(T) as constant over that range, and the uncertainty does not cover their change. "
        "Repeat at a lower current.",
    )
