"""A case from its seed."""

from random import Random

from benchmarks.audit import draw_emission, draw_immunity
from benchmarks.audit.case import Habits

_EMISSION_SHARE, _SOUND_SHARE = 0.6, 0.3
_LINK_FAULTS = ("instrument-error", "dropped-link", "garbage", "late-reply", "cut-block")


def draw(seed):
    random = Random(seed)
    module = draw_emission if random.random() < _EMISSION_SHARE else draw_immunity
    sound = random.random() < _SOUND_SHARE
    case = module.draw(random, sound)
    case.sound = sound
    case.world["seed"] = seed
    _add_habits(random, case.habits, sound)
    if not sound and random.random() < 0.15:
        # All but the first cost a real timeout, and so are drawn less often.
        (fault,) = random.choices(_LINK_FAULTS, weights=(4, 1, 1, 1, 1))
        case.faults[fault] = random.randint(1, 14)
    return case


def _add_habits(random, habits: Habits, sound):
    for _ in range(random.choice((0, 0, 1) if sound else (0, 1, 1, 2))):
        answer = random.choice(("repeat", "repeat", "pause", "set-aside"))
        habits.answers[random.randint(1, 7)] = answer
    habits.analyses_again = random.random() < 0.1
