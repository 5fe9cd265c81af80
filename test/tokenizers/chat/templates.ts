// Chat templates in the manner of the main families. « and » show what should be learned: `unmarked` drops them, and
// `marked` turns them into generation marks, which lets `transformers` say where they are.

const EACH = "{% for m in messages %}";
const IF_ANSWER = "{% if m.role == 'assistant' %}";
const CHATML_TURN = "<|im_start|>{{ m.role }}\n{{ m.content }}<|im_end|>{{ '\\n' }}";
const CHATML_PROMPT = "{% if add_generation_prompt %}<|im_start|>assistant\n{% endif %}";
const SPLIT_SYSTEM =
  "{% set has_system = messages[0].role == 'system' %}{% set turns = messages[1:] if has_system else messages %}";

export const FAMILIES = {
  chatml:
    `${EACH}${IF_ANSWER}<|im_start|>assistant\n«{{ m.content }}<|im_end|>»{{ '\\n' }}` +
    `{% else %}${CHATML_TURN}{% endif %}{% endfor %}${CHATML_PROMPT}`,
  headers:
    `{{ bos_token }}${EACH}<|start_header_id|>{{ m.role }}<|end_header_id|>{{ '\\n\\n' }}` +
    `${IF_ANSWER}«{{ m.content | trim }}<|eot_id|>»{% else %}{{ m.content | trim }}<|eot_id|>{% endif %}{% endfor %}`,
  instructions:
    `${SPLIT_SYSTEM}{% for m in turns %}${IF_ANSWER}{{ ' ' }}«{{ m.content.strip() + ' ' + eos_token }}»{% else %}` +
    "{% set system = '<<SYS>>\\n' + messages[0].content + '\\n<</SYS>>\\n\\n' if has_system and loop.first else '' %}" +
    "{{ bos_token + '[INST] ' + (system + m.content).strip() + ' [/INST]' }}{% endif %}{% endfor %}",
  turns:
    `{{ bos_token }}${SPLIT_SYSTEM}{% for m in turns %}` +
    `${IF_ANSWER}<start_of_turn>model\n«{{ m.content | trim }}<end_of_turn>»{% else %}<start_of_turn>user\n` +
    "{% if has_system and loop.first %}{{ messages[0].content + '\\n\\n' }}{% endif %}" +
    "{{ m.content | trim }}<end_of_turn>{% endif %}{{ '\\n' }}{% endfor %}",
  reasoning:
    `${EACH}${IF_ANSWER}<|im_start|>assistant\n` +
    "«{{ m.content if loop.last else m.content.split('</think>')[-1].lstrip('\\n') }}" +
    "{% for call in m.tool_calls or [] %}<call>{{ call | tojson }}</call>{% endfor %}<|im_end|>»{{ '\\n' }}" +
    `{% else %}${CHATML_TURN}{% endif %}{% endfor %}${CHATML_PROMPT}`,
  plain:
    `${EACH}${IF_ANSWER}Assistant {{ loop.index }}: «{{ m.content + eos_token }}»` +
    "{% else %}{{ m.role }}: {{ m.content }}{% endif %}{{ '\\n' }}{% endfor %}",
};

/** The special tokens that the families use, apart from the start token and the end token. */
export const CHAT_TOKENS = [
  ...["<|im_start|>", "<|im_end|>", "<|start_header_id|>", "<|end_header_id|>", "<|eot_id|>"],
  ...["<start_of_turn>", "<end_of_turn>"],
];

export function unmarked(template: string): string {
  return template.replace(/[«»]/g, "");
}

export function marked(template: string): string {
  return template.replaceAll("«", "{% generation %}").replaceAll("»", "{% endgeneration %}");
}

/** ChatML with marks that leave out the end-of-turn token. */
export const MARKS_WITHOUT_END = marked(FAMILIES.chatml.replace("<|im_end|>»", "»<|im_end|>"));
