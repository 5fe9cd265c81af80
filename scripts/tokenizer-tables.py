"""Prints encoders/published/unicode/tables.ts. Run it with the peers' Python, and then run Prettier on the file.

The parts of Hugging Face's `tokenizers` follow several versions of Unicode, so each table is found by asking the
part that uses it about every code point.
"""

import sentencepiece
from sentencepiece import sentencepiece_model_pb2

import tokenizers
from tokenizers import Regex, normalizers, pre_tokenizers

CHARACTERS = [chr(code) for code in range(0x110000) if not 0xD800 <= code <= 0xDFFF]
BLOCK = 2048


def blocks(characters):
    return (characters[start : start + BLOCK] for start in range(0, len(characters), BLOCK))


def removed_by(normalizer):
    kept = set().union(*(normalizer.normalize_str("".join(block)) for block in blocks(CHARACTERS)))
    return set(CHARACTERS) - kept


def matching(pattern):
    return removed_by(normalizers.Replace(Regex(pattern), ""))


def cut_from(pre_tokenizer, neighbour):
    """The characters that do not stay in one word with their neighbours."""
    found = set()
    for block in blocks(CHARACTERS):
        text = neighbour + neighbour.join(block) + neighbour
        words = [word for word, _ in pre_tokenizer.pre_tokenize_str(text)]
        found |= set(block) - set("".join(word for word in words if neighbour in word))
    return found


def outputs(normalizer, before="", after="", characters=CHARACTERS):
    """What becomes of each character between `before` and `after`."""
    results = {"\n": normalizer.normalize_str(before + "\n" + after)}
    for block in blocks([character for character in characters if character != "\n"]):
        lines = normalizer.normalize_str("\n".join(before + character + after for character in block)).split("\n")
        results.update(zip(block, lines, strict=True))
    return results


def changed(results):
    return {character for character, result in results.items() if result != character}


def word_classes():
    space = matching(r"\s")
    assert space == cut_from(pre_tokenizers.WhitespaceSplit(), "a")
    cleaner = normalizers.BertNormalizer(True, False, False, False)
    padded = outputs(normalizers.BertNormalizer(False, True, False, False))
    return {
        "letter": matching(r"\p{L}"),
        "number": matching(r"\p{N}"),
        "space": space,
        "upper": matching(r"[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]"),
        "lower": matching(r"[\p{Ll}\p{Lm}\p{Lo}\p{M}]"),
        "numeric": cut_from(pre_tokenizers.Digits(True), "a"),
        "punctuation": cut_from(pre_tokenizers.Punctuation(), "a"),
        "word": set(CHARACTERS) - cut_from(pre_tokenizers.Whitespace(), "a"),
        "control": (removed_by(cleaner) - space) | {c for c in space if cleaner.normalize_str(c) == ""},
        "chinese": changed(padded),
        "mark": removed_by(normalizers.StripAccents()),
    }


def normalization_classes():
    forms = {name: outputs(getattr(normalizers, name)()) for name in ["NFC", "NFD", "NFKC", "NFKD"]}
    decomposing = changed(forms["NFD"])
    # A combining character changes places with U+0345, of the highest class, or with U+0334, of the lowest.
    between = outputs(normalizers.NFD(), "\u0345", "\u0334")
    combining = {c for c, result in between.items() if c not in decomposing and result != f"\u0345{c}\u0334"}
    parts = [forms["NFD"][character] for character in decomposing]
    composing = combining | set("".join(part[1:] for part in parts))
    accents = removed_by(normalizers.BertNormalizer(False, False, True, False)) - decomposing
    return {
        "accent": accents,
        "combining": combining,
        "normalizing": changed(forms["NFKD"]) | combining | set("".join(parts)),
        **{f"unstable{name}": changed(forms[name]) | composing for name in ["NFC", "NFKC"]},
        **{f"unstable{name}": changed(forms[name]) | combining for name in ["NFD", "NFKD"]},
    }


def character_map(keys):
    """A normalizer that turns each key into "!". It replaces the whole of a short grapheme that starts with one."""
    spec = sentencepiece.SentencePieceNormalizer(norm_map=[(key, "!") for key in keys]).serialized_normalizer_spec()
    return normalizers.Precompiled(sentencepiece_model_pb2.NormalizerSpec.FromString(spec).precompiled_charsmap)


def grapheme_classes():
    characters = [c for c in CHARACTERS if ord(c) >> 16 in (0, 1, 14)]

    def joining(before, after, key):
        """The characters X for which `key` is in the grapheme that `before + X + after` ends with."""
        results = outputs(character_map([key]), before, after + key + "\u0301", characters)
        return {character for character, result in results.items() if result.endswith("\u0301")}

    extending = {c for c, result in outputs(character_map(["a"]), "a", "", characters).items() if result == "!"}
    prepending = joining("", "", "a")
    leading = joining("", "", "\u1100") - prepending
    vowels = joining("", "", "\u1161") - prepending - leading
    return {
        "graphemeControl": set(characters) - joining("", "", "\u0300"),
        "graphemeTail": extending,
        "graphemePrepend": prepending,
        "pictograph": joining("", "\u200d", "©"),
        "pictographTail": joining("©", "\u200d", "©") & extending,
        "consonant": joining("", "\u094d", "क"),
        "linker": joining("क", "", "क") - prepending,
        "conjunctTail": joining("क\u094d", "", "क") & extending,
        "hangulLeading": leading,
        "hangulVowel": vowels,
        "hangulTrailing": joining("", "", "\u11a8") - prepending - vowels,
    }


def base36(number):
    digits = "0123456789abcdefghijklmnopqrstuvwxyz"
    if number < 0:
        return "-" + base36(-number)
    return (base36(number // 36) if number >= 36 else "") + digits[number % 36]


def differences(numbers):
    return " ".join(base36(number - before) for before, number in zip([0, *numbers], numbers))


def edges(characters):
    codes = {ord(character) for character in characters}
    return differences(sorted(codes ^ {code + 1 for code in codes}))


lowercase = outputs(normalizers.Lowercase())
assert [character for character, result in lowercase.items() if len(result) != 1] == ["İ"]
capitals = sorted(changed(lowercase) - {"İ"})
classes = word_classes() | normalization_classes() | grapheme_classes()

print(
    f"// Written by scripts/tokenizer-tables.py from the behaviour of tokenizers {tokenizers.__version__}. Do not edit."
)
print("// A list of code points is written as the differences between them, in base 36.\n")
print("/** For each class, the code points at which it starts and stops, in turn. */")
print("export const CLASS_EDGES = {")
for name, members in classes.items():
    print(f'  {name}: "{edges(members)}",')
print("};\n")
print("/** The characters that lowercasing turns into one other character, and those others. */")
print(f'export const CAPITALS = "{differences([ord(capital) for capital in capitals])}";')
print(f'export const SMALL_LETTERS = "{differences([ord(lowercase[capital]) for capital in capitals])}";')
