"""Learns what unknown words look like from the lexicon's own entries.

Each entry counts once, however common it is: a word never seen resembles the rare ones.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

from analyzer.text.lexicon import COST_SCALE
from analyzer.text.unknown import WORD_KINDS, Hmm
from dicts.recipe.lexicon import Word

MOVES = ("begin to end", "begin to middle", "middle to middle")
STATES = ("begin", "middle", "end")
_SMOOTHING = 0.1
_USUAL_MOVE_COST = 500
# The lexicon's tag for people is noisy, so a person's name must also open with a surname.
_SURNAMES = (
    "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘于蒋蔡余杜叶程苏魏"
    "吕丁任沈姚卢姜崔钟谭陆汪范金石廖贾夏韦付方白邹孟熊秦邱江尹薛闫段雷侯龙史陶黎贺顾毛郝龚邵万钱"
    "严覃武戴莫孔向汤常温康施文牛樊葛邢安齐易乔伍庞颜倪庄聂章鲁岳翟殷詹申欧耿关兰焦俞左柳甘祝包宁"
    "尚符舒阮柯纪梅童凌毕单季裴霍涂成苗谷盛曲翁冉骆蓝路游辛靳管柴蒙鲍华喻祁蒲房滕屈饶解牟艾尤阳穆"
    "卓古吉缪简车项连芦麦褚娄窦戚岑景党宫费卜冷晏席卫米柏宗瞿桂佟臧闵苟邬边卞姬仇栾隋商刁沙荣巫寇"
    "桑郎甄丛仲虞敖巩佘池查麻苑迟邝官封谈匡鞠惠荆冀郁胥班储栗燕楚鄢劳谌奚皮粟冼蔺楼傅萧阎"
)

Counts = dict[str, tuple[Counter[str], Counter[str], Counter[str]]]


def count_states(words: Mapping[str, Word]) -> Counts:
    """For each kind of word, how often each character begins, continues and ends one."""
    counts: Counts = {kind: (Counter(), Counter(), Counter()) for kind in WORD_KINDS}
    for folded, word in words.items():
        if kind := _kind(folded, word):
            begin, middle, end = counts[kind]
            begin[folded[0]] += 1
            middle.update(folded[1:-1])
            end[folded[-1]] += 1
    # Transliterations are few, and use the same characters in any place.
    anywhere = sum(counts["foreign"], Counter[str]())
    for state in counts["foreign"]:
        state.update(state + anywhere)
    begin, middle, end = counts["word"]
    middle.update(begin + end)
    return counts


def _kind(folded: str, word: Word) -> str | None:
    if word.tag == "nrt" and len(folded) > 1:
        return "foreign"
    if len(folded) == 3 and word.tag in ("nr", "nrfg"):
        return "person" if folded[0] in _SURNAMES and word.frequency != 3 else None
    return "word" if len(folded) == 2 else None


def estimate_hmm(counts: Counts, constants: Mapping[str, int]) -> Hmm:
    characters = sorted({one for states in counts.values() for state in states for one in state})
    columns = [
        _emissions(state, [*characters, ""], constants.get(f"{kind}, flatten {name}", 0))
        for kind in WORD_KINDS
        for name, state in zip(STATES, counts[kind], strict=True)
    ]
    *rows, unseen = zip(*columns, strict=True)
    transitions = [
        max(0, _USUAL_MOVE_COST + constants.get(f"{kind}, {move}", 0))
        for kind in WORD_KINDS
        for move in MOVES
    ]
    return Hmm(transitions, dict(zip(characters, rows, strict=True)), unseen)


def _emissions(state: Counter[str], characters: list[str], flatten: int) -> list[int]:
    """`flatten`, in thousandths, evens out the characters that were seen."""
    power = 1 - flatten / 1000
    weights = [state[one] ** power if state[one] else 0 for one in characters]
    unseen = _SMOOTHING * sum(weights) / state.total()
    total = sum(weights) + unseen * len(weights)
    return [round(COST_SCALE * math.log(total / (weight + unseen))) for weight in weights]
