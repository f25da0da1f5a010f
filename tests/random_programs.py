"""Random node programs, from a grammar of all the Python that `verify` follows.

In a template, a word such as INT stands for any expression of that sort, and BLOCK for any statements.
"""

import re
import textwrap
from random import Random

PRELUDE = """
import enum, functools, math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import NamedTuple
from nodecap import *
from reference.model.randomness import splitmix
from reference.primitives.trees import for_the_edges_of

LIMIT, SMALL = 3, frozenset({1, 2})
class Side(enum.Enum):
    LEFT, RIGHT = 1, 2
class Pair(NamedTuple):
    low: int
    high: int = 2
@dataclass
class Box:
    x: int
    @property
    def double(self): return 2 * self.x
    def plus(self, y): return self.x + y
def shifted(x, by=1, *more, times=1): return (x + by + len(more)) * times
def sign(x):
    if x < 0: return -1
    if x: return 1
async def heard(node, trees): return (await multi_aggregate(node, trees, COUNT, ()) or (0,))[0]
TENFOLD = functools.partial(shifted, by=0, times=10)
"""

START = """
shared = await share_randomness(node)
trees = await set_up_trees(node, shared, node.neighbors)
a, b, maybe, row, word = node.id - 2, 1, None, (node.id, 1), "Int"
items = [node.id]
seen = set()
table = {}
box = Box(node.id)
"""
END = "return a, b, maybe, row, len(items), sum(items), len(seen), sum(table.values()), word == 'Int', box.x"

# Bars part the templates of one sort.
_EXPRESSIONS = {
    "INT": """node.id ¦ a ¦ b ¦ -3 ¦ 0 ¦ 2 ¦ True ¦ LIMIT ¦ node.n ¦ node.log_n ¦ node.capacity
        ¦ node.input[0]
        ¦ INT + INT ¦ INT - INT ¦ INT * 2 ¦ INT * INT ¦ INT // 2 ¦ INT // -2 ¦ INT // INT ¦ INT % 3 ¦ INT % -3
        ¦ INT % INT ¦ INT ** 2 ¦ 2 ** node.id ¦ INT << 1 ¦ 1 << node.id ¦ INT >> 1 ¦ INT >> node.id ¦ INT & 3
        ¦ INT & INT ¦ INT | INT ¦ INT ^ INT ¦ ~INT ¦ -INT ¦ +INT ¦ FLAG ¦ abs(INT) ¦ int(FLAG)
        ¦ INT.bit_length()
        ¦ divmod(INT, 2)[1] ¦ min(INT, INT) ¦ min(LIST) ¦ max(LIST, default=INT) ¦ sum(LIST) ¦ sum(LIST, INT)
        ¦ max(LIST, key=lambda z: -z % 2, default=INT) ¦ len(LIST) ¦ len(SET) ¦ len(DICT) ¦ LIST.count(INT)
        ¦ INT if FLAG else INT ¦ INT or INT ¦ INT and INT ¦ MAYBE or INT ¦ ROW[INT] ¦ ROW[-1] ¦ LIST[0]
        ¦ LIST[INT] ¦ DICT[INT] ¦ DICT.get(INT, INT) ¦ next(iter(LIST), INT)
        ¦ next(w for w in LIST if w > INT)
        ¦ Pair(INT).high ¦ Box(x=INT).double ¦ Box(INT).plus(INT) ¦ shifted(INT) ¦ shifted(*ROW, times=INT)
        ¦ TENFOLD(INT) ¦ (lambda z, y=a: z - y)(INT) ¦ node.coin('c', INT) % 3 ¦ splitmix(node.id, 1) % 2
        ¦ sum(map(node.weight, node.neighbors)) ¦ math.ceil(Fraction(str(2)) * INT) ¦ math.ceil(2.5)
        ¦ int(REAL) ¦ round(REAL) ¦ math.floor(REAL) ¦ math.ceil(REAL) ¦ min(FAR, INT)
        ¦ box.x ¦ len(LIST[INT:INT]) ¦ MASK >> node.id & 1 ¦ MASK >> 1 & 1
        ¦ MASK & 4 ¦ MASK & 1 << node.id""",
    "MASK": "5 ¦ -3 ¦ 1 << node.id ¦ INT ¦ MASK | MASK ¦ MASK & MASK ¦ MASK ^ MASK ¦ MASK if FLAG else MASK",
    "FAR": "math.inf ¦ float('-inf') ¦ INT ¦ FAR if FLAG else FAR ¦ FAR + INT ¦ INT - FAR ¦ max(FAR, FAR)",
    "REAL": """0.5 ¦ 2.0 ¦ INT ¦ float(INT) ¦ INT / INT ¦ REAL / 2 ¦ REAL + REAL ¦ REAL * INT
        ¦ REAL // 2 ¦ 2 ** (INT / 2) ¦ min(REAL, REAL) ¦ REAL if FLAG else REAL ¦ math.log2(node.n)
        ¦ math.log(INT) ¦ math.sqrt(node.id)""",
    "FLAG": """node.id > 1 ¦ False ¦ INT < INT ¦ INT >= INT ¦ INT == INT ¦ INT != INT ¦ INT <= INT < INT
        ¦ not INT ¦ MAYBE is None ¦ MAYBE is not None ¦ MAYBE == INT ¦ MAYBE < INT ¦ FLAG is True
        ¦ INT in LIST ¦ INT in SET ¦ INT not in DICT ¦ INT in range(INT) ¦ ROW < ROW ¦ ROW == ROW ¦ SET <= SET
        ¦ SET < SET ¦ SET == SET ¦ [INT] == [INT] ¦ FLAG and FLAG ¦ FLAG or FLAG ¦ FLAG ^ FLAG ¦ FLAG & FLAG
        ¦ all(LIST) ¦ any(w > INT for w in LIST) ¦ all(w or FLAG for w in LIST) ¦ bool(LIST) ¦ bool(NAME)
        ¦ SET.isdisjoint(LIST) ¦ SET.issubset(LIST) ¦ NAME == NAME ¦ NAME == INT ¦ NAME in ('number', 1)
        ¦ (Side.LEFT if FLAG else NAME) is Side.LEFT ¦ ('number' if node.id < 2 else 5) == 'number'
        ¦ Pair(INT, INT) == ROW ¦ (SMALL if node.id else {INT}).issubset(LIST)
        ¦ FAR < FAR ¦ FAR == FAR ¦ math.isinf(FAR) ¦ (FAR, INT) <= (FAR, INT) ¦ REAL <= REAL ¦ REAL == INT
        ¦ REAL < FAR ¦ bool(REAL) ¦ bool(FAR) ¦ REAL == MAYBE""",
    "MAYBE": """None ¦ maybe ¦ INT ¦ INT if FLAG else None ¦ DICT.get(INT) ¦ min(LIST, default=None)
        ¦ MAYBE and INT ¦ sign(INT)""",
    "NAME": """word ¦ '' ¦ 'number' ¦ 'Int' ¦ 'Node' ¦ Side.RIGHT ¦ NAME if FLAG else NAME
        ¦ NAME if FLAG else MAYBE ¦ NAME or NAME""",
    "ROW": """row ¦ () ¦ node.input ¦ (INT,) ¦ (INT, INT) ¦ ROW + ROW ¦ ROW[1:] ¦ ROW[::-1] ¦ (*ROW, INT)
        ¦ ROW if FLAG else ROW ¦ min(ROW, ROW) ¦ tuple([INT, INT]) ¦ (MAYBE, INT)
        ¦ Pair(INT, INT) ¦ min({Pair(INT), Pair(INT)}) ¦ max({Pair(INT, INT), (INT, INT)})
        ¦ min({(1, 2), (3, INT)} & {Pair(True), (INT, 0)})""",
    "LIST": """[*items] ¦ [] ¦ list(node.neighbors) ¦ [INT, INT] ¦ LIST + LIST ¦ sorted(LIST)
        ¦ sorted([INT, INT, INT], reverse=FLAG) ¦ sorted(LIST, key=lambda z: z % 2) ¦ [w + INT for w in LIST]
        ¦ [w for w in LIST if w != INT] ¦ [y for w in LIST for y in (w, INT)] ¦ list(SET) ¦ list(ROW)
        ¦ list(DICT.keys()) ¦ list(DICT.values()) ¦ [k + w for k, w in DICT.items()] ¦ list(range(node.id))
        ¦ list(range(INT % 4, 0, -1)) ¦ LIST if FLAG else LIST ¦ LIST or LIST ¦ list(filter(None, LIST))
        ¦ list(map(abs, LIST)) ¦ [w * y for w, y in zip([INT, INT], (INT, INT, INT))]
        ¦ [w - y for w, y in enumerate((INT, INT))] ¦ LIST[:INT] ¦ LIST[INT:] ¦ LIST[::-1]
        ¦ [INT, INT, INT][1:]""",
    "SET": """set(seen) ¦ set() ¦ SMALL ¦ set(LIST) ¦ frozenset(LIST) ¦ {INT, INT} ¦ {w % 2 for w in LIST}
        ¦ SET | SET ¦ SET & SET ¦ SET - SET ¦ SET.union(LIST) ¦ SET.intersection(LIST) ¦ SET.difference(LIST)
        ¦ SET if FLAG else SET""",
    "DICT": """dict(table) ¦ {} ¦ {INT: INT, INT: INT} ¦ {w % 2: w + INT for w in LIST} ¦ dict([(INT, INT)])
        ¦ DICT if FLAG else DICT""",
}
_STATEMENTS = {
    "BLOCK": """pass ¦ a = INT ¦ b += INT ¦ b -= INT ¦ a = b = INT ¦ a, b = b, INT ¦ [a, b] = ROW
        ¦ a: int = INT
        ¦ maybe = MAYBE ¦ row = ROW ¦ word = NAME ¦ b = (a := INT) + 1 ¦ items = list(LIST)
        ¦ items.append(INT)
        ¦ items.extend(LIST) ¦ items += LIST ¦ seen.add(INT) ¦ seen.update(LIST) ¦ seen |= SET
        ¦ table[INT] = INT ¦ assert FLAG or b
        ¦ if node.id == 9:⏎ raise ValueError ¦ if FLAG:⏎ BLOCK
        ¦ if FLAG:⏎ BLOCK⏎else:⏎ BLOCK ¦ if FLAG:⏎ return INT ¦ def inner(z):⏎ return z + b⏎a = inner(INT)
        ¦ with node.phase(f'phase {a}'):⏎ BLOCK ¦ with node.primitive('ours'):⏎ BLOCK
        ¦ for v in (2, node.id, 0):⏎ TURN⏎ TURN ¦ for v in node.neighbors:⏎ TURN⏎ TURN ¦ for v in LIST:⏎ TURN
        ¦ for v in range(node.id):⏎ TURN ¦ items, seen = [INT], set(LIST) ¦ box.x = INT ¦ box.x += INT
        ¦ box.x, a = INT, box.x ¦ seen.discard(INT) ¦ seen.add(node.id)⏎seen.remove(INT)
        ¦ items.remove(node.id)
        ¦ seen.difference_update(LIST) ¦ seen -= SET ¦ if a in items:⏎ items.remove(a)""",
    "TURN": """b += v ¦ b -= v ¦ b ^= v ¦ b = b + v ¦ a = max(a, v) ¦ a = min(a, v) ¦ maybe = v
        ¦ items.append(v)
        ¦ seen.add(v % 2) ¦ table[v % 2] = v ¦ if v > node.id:⏎ TURN ¦ if v == 2:⏎ break
        ¦ if v % 2:⏎ continue ¦ if v > 2:⏎ return v ¦ seen.discard(v) ¦ items.remove(v)
        ¦ if v in items:⏎ items.remove(v) ¦ if v > a:⏎ a, maybe = v, INT ¦ if v * 2 <= b + INT:⏎ b = v
        ¦ b = 2 * b + v
        ¦ if maybe is None or v % 2 < maybe % 2:⏎ maybe, word = v, NAME ¦ if (v, INT) > row:⏎ row = (v, INT)
        ¦ box.x += v ¦ if v > box.x:⏎ box.x = v ¦ for y in node.neighbors:⏎ if v + y > a:⏎  a = v + y""",
    "ROUNDS": """await barrier(node) ¦ a = await maximum(node, INT) ¦ b = await anyone(node, FLAG)
        ¦ row = await aggregate_and_broadcast(node, FUNCTION, (INT, INT) if FLAG else None) or ()
        ¦ row = (await broadcast(node, [(INT,)]))[0] ¦ seen = set(await gather_and_broadcast(node, ROW))
        ¦ row = (await aggregate(node, shared, FUNCTION, {(node.id // 2, 0): (INT,)})).get(0, ())
        ¦ items = [x for (x,) in (await multicast(node, trees, (INT,), node.n)).values()]
        ¦ row = await multi_aggregate(node, trees, FUNCTION, (INT,) if FLAG else None) or ()
        ¦ row = await multi_aggregate(node, trees, SUM, (INT,), lambda s, m, p: (p[0] + s - m,)) or ()
        ¦ trees = await set_up_trees(node, shared, [], [(1, 2)] if node.id == 0 else [])⏎
          maybe = await heard(node, trees)
        ¦ [h] = await shared.hash_functions(node, 1)⏎a = h(INT) % 2
        ¦ a = (await shared.parity_hash(node, 2))(node.id)
        ¦ node.send((node.id + 1) % node.n, (INT,))⏎items = [m.payload[0] for m in await node.next_round()]
        ¦ if node.id < 2:⏎ node.send(node.id + 2, (INT,))⏎
          b = sum([m.payload[0] for m in await node.next_round()])
        ¦ for v in node.neighbors:⏎ node.send_local(v, (INT,))⏎
          items = [m.sender for m in await node.next_round()]
        ¦ other = node.with_edges({v: v + node.id for v in range(node.n) if v != node.id})⏎
          items = [other.weight(v) for v in other.neighbors]
        ¦ trees = await set_up_trees(node, shared, [], [(node.id, v) for v in node.neighbors])⏎
          maybe = await heard(node, trees)
        ¦ a = (await aggregate_and_broadcast(node, OR, (1 << node.id % 3,)))[0] >> node.id & 1
        ¦ with node.fresh_coins('ours'):⏎ a = node.coin('c') % 3 ¦ trees = for_the_edges_of(node, trees)
        ¦ node.emit(PhaseEnded('ours', 1, INT))
        ¦ async def inner():⏎ return await maximum(node, b)⏎a = await inner()
        ¦ for k in range(2):⏎ BLOCK⏎ await barrier(node)
        ¦ for k in range(node.n):⏎ word = NAME⏎ b += k⏎ await barrier(node)
        ¦ for k in count(1):⏎ maybe = MAYBE⏎ if await anyone(node, k > node.id + 1):⏎  break
        ¦ k = 0⏎while await anyone(node, k < node.id):⏎ k += 1⏎ row = (k, INT)⏎ seen.add(k)""",
    "FUNCTION": "MIN ¦ MAX ¦ SUM ¦ XOR ¦ OR ¦ COUNT",
}
GRAMMAR = {
    sort: [re.sub(r"⏎(\n *)?", "\n", template.strip()) for template in templates.split("¦")]
    for sort, templates in (_EXPRESSIONS | _STATEMENTS).items()
}
_SORT = re.compile(rf"\b({'|'.join(GRAMMAR)})\b")

# By sort, a statement through which a template of that sort reaches the output.
_USES = {
    "INT": "a = INT",
    "FLAG": "a = FLAG",
    "MASK": "a = MASK >> node.id & 1",
    "FAR": "a = max(-9, min(FAR, 9))",
    "REAL": "a = REAL > 1",
    "MAYBE": "maybe = MAYBE",
    "NAME": "word = NAME",
    "ROW": "row = ROW",
    "LIST": "items = LIST",
    "SET": "seen = SET",
    "DICT": "table = DICT",
    "BLOCK": "BLOCK",
    "TURN": "items = list(range(4))\nfor v in node.neighbors:\n TURN",
    "ROUNDS": "ROUNDS",
    "FUNCTION": "row = await multi_aggregate(node, trees, FUNCTION, (INT % 2, INT))",
}


def _filled(template, random, depth, first=None):
    """`first` is a sort, with the template that it gets here."""

    def fill(hole):
        sort = hole[0]
        choices = [t for t in GRAMMAR[sort] if depth > 0 or not _SORT.search(t)]
        chosen = first[1] if first and first[0] == sort else random.choice(choices)
        text = _filled(chosen, random, depth - 1)
        if sort in _EXPRESSIONS:
            return f"({text})"
        indentation = template[: hole.start()].rpartition("\n")[2]
        return text.replace("\n", "\n" + indentation)

    return _SORT.sub(fill, template)


def _program(body):
    return f"{PRELUDE}\nasync def program(node):\n{textwrap.indent(START + body, ' ')}\n {END}\n"


def program_with(sort, template, seed):
    """A small one, so that this template is what decides its output."""
    return _program(_filled(_USES[sort], Random(seed), 1 + seed % 2, (sort, template)))


def any_program(seed):
    random = Random(seed)
    statements = random.choices(["BLOCK", "BLOCK", "BLOCK", "ROUNDS"], k=random.randint(2, 4))
    return _program("\n".join(_filled(statement, random, random.randint(1, 3)) for statement in statements))
