"""From a bench's cell to the study that the full-wave model solves."""

from labtem.cell.full_wave.absorber import Layer, Material
from labtem.cell.full_wave.shape import CellShape, MetalBox, Termination, gtem_shape, two_port_shape
from labtem.cell.full_wave.size import default_band_hz
from labtem.cell.full_wave.study import Study
from labtem.config.cell import Cell
from labtem.config.full_wave import AbsorberLayer, FullWave
from labtem.errors import InputError

_OF_A_GTEM = ("length", "apex_height", "resistance", "resistor_length", "clearance", "absorber")
_MATCHED_BEYOND = 1.3  # a matched end may stand anywhere past the test volume


def study_of(cell: Cell) -> Study:
    keys = cell.full_wave or FullWave()
    shape = _gtem(cell, keys) if cell.kind == "gtem" else _two_port(cell, keys)
    box = None
    if given := keys.box:
        box = MetalBox(given.width, given.height, given.length, given.bottom, given.x, given.z)
    band_hz = keys.band or default_band_hz(shape)
    return Study(shape, *band_hz, cell.point, keys.volume, box, keys.order)


def _two_port(cell: Cell, keys: FullWave) -> CellShape:
    if not (cell.section and cell.geometry):
        raise InputError("the full-wave model needs a closed cell with a [cell.geometry]")
    if stray := keys.given(*_OF_A_GTEM):
        raise InputError(
            f"only a GTEM cell has the key {stray[0]}; for one, give --given-at, or set its kind"
        )
    if not (cell.geometry.body_length and cell.geometry.taper_length):
        raise InputError(
            "the full-wave model of a two-port cell needs --body-length and --taper-length, or "
            "those keys in [cell.geometry]"
        )
    return two_port_shape(cell.section, cell.geometry.body_length, cell.geometry.taper_length)


def _gtem(cell: Cell, keys: FullWave) -> CellShape:
    if not (cell.section and cell.geometry and (given_at_m := cell.geometry.given_at)):
        raise InputError("the full-wave model of a GTEM cell needs a [cell.geometry] with given_at")
    from_apex_m = cell.test_point.from_apex or given_at_m
    termination = _termination(keys)
    if termination and not keys.length:
        raise InputError(
            "a termination needs --length, from the apex to the back wall, or that key in "
            "[cell.full_wave]"
        )
    if keys.apex_height >= cell.geometry.height:
        raise InputError("cell.full_wave.apex_height must be less than the cell's height")
    length_m = keys.length or _MATCHED_BEYOND * from_apex_m
    apex_height_m = keys.apex_height * from_apex_m / given_at_m
    return gtem_shape(cell.section, from_apex_m, length_m, termination, apex_height_m)


def _termination(keys: FullWave) -> Termination | None:
    if not keys.given("resistance", "resistor_length", "clearance", "absorber"):
        return None
    length_m = keys.resistor_length or sum(layer.thickness for layer in keys.absorber)
    if not length_m:
        raise InputError("with no absorber, the resistors need --resistor-length, or that key")
    layers = tuple(map(_layer, keys.absorber))
    return Termination(length_m, keys.resistance or 50.0, layers, keys.clearance)


def _layer(keys: AbsorberLayer) -> Layer:
    poles = tuple((pole.step, pole.time) for pole in keys.debye)
    material = Material(keys.permittivity, keys.conductivity, poles)
    return Layer(keys.thickness, material, keys.pyramids)
