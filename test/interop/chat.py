"""Prints the ids and the assistant's mask that transformers gives for each template and conversation on stdin.

The arguments are a tokenizer's folder and, if the request adds special tokens, a folder to save the result in.
"""

import json
import sys

import transformers

request = json.load(sys.stdin)
tokenizer = getattr(transformers, request["loader"]).from_pretrained(sys.argv[1])
if request["addedTokens"]:
    tokenizer.add_tokens(request["addedTokens"], special_tokens=True)
    tokenizer.save_pretrained(sys.argv[2])


def apply(case, messages):
    ids = tokenizer.apply_chat_template(messages, chat_template=case.get("template"), tokenize=True, return_dict=False)
    masked = tokenizer.apply_chat_template(
        messages, chat_template=case["marked"], tokenize=True, return_dict=True, return_assistant_tokens_mask=True
    )
    assert masked["input_ids"] == ids
    return {"ids": ids, "lossMask": masked["assistant_masks"]}


print(json.dumps([[apply(case, messages) for messages in request["conversations"]] for case in request["cases"]]))
