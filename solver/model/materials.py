"""Materials.

The table holds typical room-temperature figures, as the material cards of FreeCAD give them.
Steels take the density and expansion that are usual in structural design.
"""

from dataclasses import dataclass

__all__ = ["MATERIALS", "STEEL", "Material"]


@dataclass(frozen=True)
class Material:
    """An isotropic, linear elastic material. `MATERIALS` has the common ones by name.

    Attributes:
        young: Young's modulus, in MPa.
        poisson: Poisson's ratio.
        density: The density, in kg/m³.
        yield_strength: The yield strength, in MPa.
        expansion: The coefficient of thermal expansion in 1/K, or None if it is not known.
        name: Its key in `MATERIALS`. It is empty for any other material.
        tensile_strength: The tensile strength in MPa, for fatigue, or None if it is not known.
        endurance_limit: The fully reversed stress that the finished part can carry for infinite
            life, in MPa. With None, it is estimated for steel.
    """

    young: float
    poisson: float
    density: float
    yield_strength: float
    expansion: float | None = None
    name: str = ""
    tensile_strength: float | None = None
    endurance_limit: float | None = None


#: S235JR.
STEEL = Material(210_000, 0.3, 7850, 235, 12e-6, "steel", 360)

MATERIALS: dict[str, Material] = {
    material.name: material
    for material in (
        STEEL,
        Material(210_000, 0.3, 7850, 355, 12e-6, "steel-s355", 490),
        Material(210_000, 0.3, 7850, 460, 12e-6, "steel-c40", 650),
        Material(210_000, 0.3, 7850, 1000, 12e-6, "steel-34crnimo6", 1200),
        # X5CrNi18-10 (304). Its card repeats carbon steel's expansion; an austenitic grows more.
        Material(200_000, 0.3, 7900, 210, 16e-6, "stainless", 520),
        # 6061-T6, in both spellings.
        Material(68_900, 0.33, 2700, 276, 23.6e-6, "aluminium"),
        Material(68_900, 0.33, 2700, 276, 23.6e-6, "aluminum"),
        Material(70_000, 0.3, 2700, 180, 23e-6, "aluminium-almg3"),
        # A plastic may break before it yields, so each has the lower of its two strengths.
        Material(3640, 0.36, 1240, 26.4, 41e-6, "pla"),
        Material(2300, 0.37, 1060, 38.8, 93e-6, "abs"),
        Material(3150, 0.36, 1380, 38.8, 72e-6, "pet"),
        Material(2930, 0.39, 1150, 70.5, 82e-6, "nylon"),
        Material(2550, 0.38, 1160, 57.7, 75e-6, "acrylic"),
    )
}
