"""Trains small tokenizers in the configurations of models that cannot be fetched. Reads a corpus as JSON on stdin."""

import json
import sys
from pathlib import Path

import sentencepiece
from sentencepiece import sentencepiece_model_pb2

from tokenizers import AddedToken, Regex, Tokenizer, decoders, models, normalizers, pre_tokenizers, processors, trainers

FOLDER = Path(sys.argv[1])
CORPUS = json.load(sys.stdin)
SIZE = 1500
BYTE_TOKENS = [f"<0x{byte:02X}>" for byte in range(256)]

LLAMA3 = r"(?i:'s|'t|'re|'ve|'m|'ll|'d)|[^\r\n\p{L}\p{N}]?\p{L}+|\p{N}{1,3}| ?[^\s\p{L}\p{N}]+[\r\n]*|\s*[\r\n]+|\s+(?!\S)|\s+"
QWEN = LLAMA3.replace("{1,3}", "")
O200K = (
    r"[^\r\n\p{L}\p{N}]?[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]*[\p{Ll}\p{Lm}\p{Lo}\p{M}]+(?i:'s|'t|'re|'ve|'m|'ll|'d)?"
    r"|[^\r\n\p{L}\p{N}]?[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]+[\p{Ll}\p{Lm}\p{Lo}\p{M}]*(?i:'s|'t|'re|'ve|'m|'ll|'d)?"
    r"|\p{N}{1,3}| ?[^\s\p{L}\p{N}]+[\r\n/]*|\s*[\r\n]+|\s+(?!\S)|\s+"
)


def place(name, file):
    (FOLDER / name).mkdir()
    return FOLDER / name / file


def trained(model, trainer, normalizer=None, pre_tokenizer=None):
    """The "model" section that training gives."""
    tokenizer = Tokenizer(model)
    tokenizer.normalizer = normalizer
    tokenizer.pre_tokenizer = pre_tokenizer
    tokenizer.train_from_iterator(CORPUS, trainer)
    return json.loads(tokenizer.to_str())["model"]


def save(name, model, normalizer=None, pre_tokenizer=None, decoder=None, added=(), template=None):
    tokenizer = Tokenizer.from_str(json.dumps({"model": model}))
    tokenizer.normalizer = normalizer
    tokenizer.pre_tokenizer = pre_tokenizer
    tokenizer.decoder = decoder
    tokenizer.add_special_tokens(["<s>", "</s>"])
    tokenizer.add_tokens(list(added))
    if template:
        start = [("<s>", tokenizer.token_to_id("<s>"))]
        framing = processors.TemplateProcessing(template, "<s> $A <s> $B", start)
        tokenizer.post_processor = processors.Sequence([processors.ByteLevel(), framing])
    tokenizer.save(str(place(name, "tokenizer.json")))


def bpe_trainer(**options):
    return trainers.BpeTrainer(vocab_size=SIZE, show_progress=False, max_token_length=12, **options)


def split_by(pattern, behavior="isolated", invert=False):
    split = pre_tokenizers.Split(Regex(pattern), behavior, invert)
    return pre_tokenizers.Sequence([split, pre_tokenizers.ByteLevel(add_prefix_space=False, use_regex=False)])


def byte_level():
    # The merges are learnt on whole texts, so that a cut in the wrong place changes the ids.
    whole = pre_tokenizers.ByteLevel(add_prefix_space=False, use_regex=False)
    model = trained(models.BPE(), bpe_trainer(initial_alphabet=whole.alphabet()), None, whole)
    decoder = decoders.ByteLevel()
    flagged = [
        AddedToken("<mask>", lstrip=True, special=True),
        AddedToken("<sep>", rstrip=True, normalized=False),
        AddedToken("good", single_word=True),
        AddedToken("    "),
        AddedToken("  "),
        AddedToken("e\u0301te\u0301"),
    ]
    gpt2 = pre_tokenizers.ByteLevel(add_prefix_space=False)
    save("gpt2", model, None, gpt2, decoder, flagged)
    save("gpt2-prefix", model, None, pre_tokenizers.ByteLevel(add_prefix_space=True), decoder)
    save("neox", model, normalizers.NFC(), gpt2, decoder, flagged)
    save("digits", model, None, pre_tokenizers.Sequence([pre_tokenizers.Digits(False), gpt2]), decoder)
    save("llama3", model | {"ignore_merges": True}, None, split_by(LLAMA3), decoder, template="<s> $A")
    save("qwen", model, normalizers.NFC(), split_by(QWEN), decoder)
    save("o200k", model, None, split_by(O200K, "removed", True), decoder)
    save("unsplit", model, normalizers.NFKC(), whole, decoder)
    save("slow-pattern", model, None, split_by(r"\p{L}+|\d"), decoder, [AddedToken("<sep>", normalized=False)])


def byte_fallback():
    marking = normalizers.Replace(" ", "▁")
    trainer = bpe_trainer(special_tokens=["<unk>", "<s>", "</s>", *BYTE_TOKENS], limit_alphabet=100)
    options = {"unk_token": "<unk>", "fuse_unk": True, "byte_fallback": True}
    by_word = trained(models.BPE(**options), trainer, None, pre_tokenizers.Metaspace())
    across_words = trained(models.BPE(**options), trainer, marking)
    parts = [decoders.Replace("▁", " "), decoders.ByteFallback(), decoders.Fuse()]
    stripping = decoders.Sequence([*parts, decoders.Strip(" ", 1, 0)])
    prepending = normalizers.Sequence([normalizers.Prepend("▁"), marking])
    first = pre_tokenizers.Metaspace(prepend_scheme="first", split=False)
    save("llama2", by_word, prepending, None, stripping, template="<s> $A")
    save("llama2-normalized-tokens", across_words, prepending, None, stripping, [AddedToken("<sep>")])
    save("mistral", by_word, None, first, stripping)
    save("gemma", across_words, marking, pre_tokenizers.Split(" ", "merged_with_previous"), decoders.Sequence(parts))
    save("bpe-unknown", across_words | {"byte_fallback": False}, None, first, decoders.Metaspace())
    plain = by_word | {"byte_fallback": False, "fuse_unk": False}
    save(
        "bpe-words",
        plain,
        normalizers.Sequence([normalizers.NFKD(), normalizers.StripAccents()]),
        pre_tokenizers.Whitespace(),
    )


def word_pieces():
    trainer = trainers.WordPieceTrainer(vocab_size=SIZE, special_tokens=["[UNK]"], show_progress=False)
    model = trained(models.WordPiece(), trainer, None, pre_tokenizers.WhitespaceSplit())
    cased = normalizers.BertNormalizer(lowercase=False)
    save("bert-cased", model, cased, pre_tokenizers.BertPreTokenizer(), decoders.WordPiece())
    stripping = normalizers.Sequence([normalizers.Strip(), normalizers.Lowercase(), normalizers.Replace("aa", "a a")])
    save("wordpiece", model, stripping, pre_tokenizers.WhitespaceSplit(), None, [AddedToken("HELLO")])
    words = {"type": "WordLevel", "vocab": model["vocab"], "unk_token": "[UNK]"}
    save("slow-words", words, None, pre_tokenizers.Whitespace())


def sentence_piece(name, settings=None, **options):
    with place(name, "tokenizer.model").open("wb") as file:
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=(text.replace("\0", "") for text in CORPUS),
            model_writer=file,
            **{"vocab_size": 900, "hard_vocab_limit": False, "character_coverage": 0.99, "minloglevel": 2} | options,
            num_threads=1,
        )
    if settings:
        (FOLDER / name / "tokenizer_config.json").write_text(json.dumps(settings))
    return FOLDER / name / "tokenizer.model"


def sentence_pieces():
    verbatim = {"normalization_rule_name": "identity", "remove_extra_whitespaces": False, "byte_fallback": True}
    llama = verbatim | {"model_type": "bpe", "split_digits": True, "allow_whitespace_only_pieces": True}
    symbols = {"user_defined_symbols": ["<sep>", "▁▁", "...", "ﬁ"], "control_symbols": ["<mask>"]}
    sentence_piece("sp-llama2", {"tokenizer_class": "LlamaTokenizer", "add_bos_token": True}, **llama)
    sentence_piece("sp-gemma", **llama, **symbols, add_dummy_prefix=False, split_by_whitespace=False)
    sentence_piece("sp-bpe", model_type="bpe")
    sentence_piece("sp-verbatim", **verbatim, **symbols)
    sentence_piece("sp-identity", normalization_rule_name="identity", split_by_whitespace=False)
    sentence_piece("sp-suffix", treat_whitespace_as_suffix=True)
    sentence_piece("sp-no-prefix", add_dummy_prefix=False, normalization_rule_name="nmt_nfkc_cf", **symbols)
    rules = FOLDER / "rules.tsv"
    rules.write_text("61 20 6F 66\t41\n77 77\t20 20 57 20\n78\t\n")
    sentence_piece("sp-rules", normalization_rule_tsv=str(rules), denormalization_rule_tsv=str(rules))
    return sentence_piece("sp-t5", {"tokenizer_class": "T5Tokenizer", "extra_ids": 0}, pad_id=3)


def unigrams(model_file):
    proto = sentencepiece_model_pb2.ModelProto.FromString(model_file.read_bytes())
    model = {"type": "Unigram", "unk_id": 0, "vocab": [[piece.piece, piece.score] for piece in proto.pieces]}
    mapping = normalizers.Precompiled(proto.normalizer_spec.precompiled_charsmap)
    metaspace = pre_tokenizers.Metaspace()
    collapsing = [mapping, normalizers.Replace(Regex(" {2,}"), " ")]
    save("flan-t5", model, normalizers.Sequence(collapsing), metaspace, decoders.Metaspace())
    stripping = [mapping, normalizers.Strip(left=False), normalizers.Replace(Regex(" {2,}"), "▁")]
    save("converted-t5", model, normalizers.Sequence(stripping), metaspace, decoders.Metaspace())
    with_bytes = model | {"byte_fallback": True, "vocab": model["vocab"] + [[token, 0.0] for token in BYTE_TOKENS]}
    save("unigram-bytes", with_bytes, normalizers.Strip(), pre_tokenizers.Metaspace(prepend_scheme="never"))
    save("unigram-unsplit", model, None, pre_tokenizers.Metaspace(split=False))


byte_level()
byte_fallback()
word_pieces()
unigrams(sentence_pieces())
