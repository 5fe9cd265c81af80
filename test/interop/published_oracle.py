"""Answers questions about one tokenizer file with its makers' library. Reads JSON on stdin and prints JSON."""

import json
import sys

request = json.load(sys.stdin)
path = request["path"]

if path.endswith(".model"):
    import sentencepiece

    processor = sentencepiece.SentencePieceProcessor(model_file=path)
    size = processor.get_piece_size()
    ids = processor.encode(request["texts"], num_threads=1)
    decode = processor.decode
else:
    import tokenizers

    tokenizer = tokenizers.Tokenizer.from_file(path)
    tokenizer.no_truncation()
    tokenizer.no_padding()
    tokenizer.encode_special_tokens = request["splitSpecialTokens"]
    size = tokenizer.get_vocab_size()
    ids = [encoding.ids for encoding in tokenizer.encode_batch_fast(request["texts"], add_special_tokens=False)]

    def decode(some):
        return tokenizer.decode(some, skip_special_tokens=False)


decoded = [decode(some) if some else "" for some in request["idLists"]]
print(json.dumps({"size": size, "ids": ids, "decoded": decoded}))
