"""The kinds of plant. Each range is wider than one variety's, so that what is learned carries over."""

from dataclasses import dataclass
from typing import Literal, get_args

Range = tuple[float, float]
Head = Literal["none", "spike", "panicle", "tassel"]
CerealForm = Literal["wheat", "seedling", "young_maize", "maize", "rice", "tillering", "reed", "sorghum"]
CEREAL_FORMS: tuple[CerealForm, ...] = get_args(CerealForm)


@dataclass(frozen=True, kw_only=True)
class Form:
    """A plant draws each value once, and its shoots and leaves vary about it.

    Attributes:
        stalk_m: From the soil to the head, or to the highest collar if there is no head.
        top_radius_share: Of the radius at the foot.
        collars: Leaves that have unfolded.
        whorl: Leaves still rolled at the top of a shoot without a head.
        leaf_widths: The widest part of a leaf, in diameters of the stalk.
        leaf_angle_deg: From the stalk, at the collar.
        leaf_bend_deg: Added from collar to tip.
        spread_deg: The lean of the outermost shoot.
        heads: Drawn with equal chances.
        peduncle_share: The share of the stalk above its last leaf.
    """

    shoots: Range = (1, 1)
    stalk_m: Range
    radius_m: Range
    top_radius_share: Range
    collars: Range
    whorl: Range = (1, 2)
    leaf_m: Range
    leaf_widths: Range
    leaf_angle_deg: Range
    leaf_bend_deg: Range
    spread_deg: Range = (1, 10)
    heads: tuple[Head, ...] = ("none",)
    head_m: Range = (0.1, 0.1)
    head_radius_m: Range = (0.01, 0.01)
    peduncle_share: Range = (0.05, 0.2)
    bears_cobs: bool = False


FORMS: dict[CerealForm, Form] = {
    # Wheat, barley and rye in ear.
    "wheat": Form(
        shoots=(3, 16), stalk_m=(0.35, 0.9), radius_m=(0.0013, 0.0035), top_radius_share=(0.6, 1.1),
        collars=(2, 5), leaf_m=(0.19, 0.42), leaf_widths=(2.4, 8), leaf_angle_deg=(4, 38),
        leaf_bend_deg=(10, 150), spread_deg=(4, 28), heads=("spike",), head_m=(0.06, 0.15),
        head_radius_m=(0.005, 0.014), peduncle_share=(0.01, 0.25),
    ),
    # Maize, sorghum or a small grain with its first few leaves.
    "seedling": Form(
        stalk_m=(0.02, 0.09), radius_m=(0.0008, 0.0032), top_radius_share=(0.9, 1.4), collars=(1, 3),
        leaf_m=(0.045, 0.22), leaf_widths=(2.2, 5), leaf_angle_deg=(8, 50), leaf_bend_deg=(15, 140),
        spread_deg=(2, 25),
    ),
    "young_maize": Form(
        stalk_m=(0.12, 1.5), radius_m=(0.008, 0.02), top_radius_share=(0.8, 1.25), collars=(2, 10), whorl=(2, 5),
        leaf_m=(0.35, 0.9), leaf_widths=(2.2, 4.5), leaf_angle_deg=(12, 55), leaf_bend_deg=(30, 140),
    ),
    "maize": Form(
        stalk_m=(1.2, 2.5), radius_m=(0.009, 0.018), top_radius_share=(0.2, 0.5), collars=(8, 15),
        leaf_m=(0.6, 1.05), leaf_widths=(2.4, 5), leaf_angle_deg=(10, 55), leaf_bend_deg=(15, 150),
        heads=("tassel",), head_m=(0.2, 0.42), head_radius_m=(0.0004, 0.005), peduncle_share=(0.01, 0.09),
        bears_cobs=True,
    ),
    # Rice and oats.
    "rice": Form(
        shoots=(4, 18), stalk_m=(0.4, 0.9), radius_m=(0.002, 0.0045), top_radius_share=(0.4, 0.8), collars=(2, 5),
        leaf_m=(0.25, 0.5), leaf_widths=(1.6, 3.5), leaf_angle_deg=(5, 30), leaf_bend_deg=(8, 90),
        spread_deg=(8, 30), heads=("panicle", "panicle", "none"), head_m=(0.14, 0.26),
        head_radius_m=(0.0015, 0.004), peduncle_share=(0.02, 0.2),
    ),
    # A small grain before it heads.
    "tillering": Form(
        shoots=(2, 12), stalk_m=(0.07, 0.5), radius_m=(0.0016, 0.004), top_radius_share=(0.8, 1.2), collars=(1, 4),
        leaf_m=(0.14, 0.34), leaf_widths=(1.8, 4.5), leaf_angle_deg=(8, 45), leaf_bend_deg=(15, 150),
        spread_deg=(8, 35),
    ),
    "reed": Form(
        shoots=(1, 9), stalk_m=(1.1, 3.5), radius_m=(0.003, 0.012), top_radius_share=(0.35, 0.8), collars=(7, 18),
        leaf_m=(0.25, 0.6), leaf_widths=(1.8, 4.5), leaf_angle_deg=(15, 60), leaf_bend_deg=(15, 130),
        spread_deg=(3, 18), heads=("panicle", "none", "none"), head_m=(0.2, 0.45), head_radius_m=(0.002, 0.006),
        peduncle_share=(0.02, 0.12),
    ),
    # Sorghum, millet and cane.
    "sorghum": Form(
        shoots=(1, 4), stalk_m=(0.5, 2.0), radius_m=(0.006, 0.014), top_radius_share=(0.4, 0.9), collars=(4, 11),
        whorl=(2, 3), leaf_m=(0.4, 0.85), leaf_widths=(2, 4.2), leaf_angle_deg=(15, 55), leaf_bend_deg=(40, 160),
        spread_deg=(3, 22), heads=("spike", "none"), head_m=(0.15, 0.3), head_radius_m=(0.014, 0.04),
    ),
}  # fmt: skip
