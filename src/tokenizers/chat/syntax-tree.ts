// Changes to the tree that @huggingface/jinja parses a template into.
import { TURN_EDGE } from "./marks.js";

/** The library does not export its nodes' types. These are the fields that we use. */
export interface SyntaxNode {
  type: string;
  value?: unknown;
  body?: SyntaxNode[];
  alternate?: SyntaxNode[];
  defaultBlock?: SyntaxNode[];
  operand?: SyntaxNode;
  filter?: SyntaxNode;
  callee?: SyntaxNode;
  args?: SyntaxNode[];
  object?: SyntaxNode;
  property?: SyntaxNode;
  computed?: boolean;
  operator?: { value: string };
  left?: SyntaxNode;
  right?: SyntaxNode;
}

/** The names of the functions that a changed tree calls. No template can spell them. */
export const STRIP = "python strip";
export const PRINT = "python print";
export const FORMAT_DATE = "python strftime";

const STRIP_METHODS = ["strip", "lstrip", "rstrip"];
/** What a block may hold apart from the expressions that it prints. */
const STATEMENTS = ["If", "For", "Set", "Macro", "Comment", "Break", "Continue", "CallStatement", "FilterStatement"];

function nodesIn(value: unknown): SyntaxNode[] {
  if (typeof value !== "object" || value === null) return [];
  const children = value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.values(value);
  const below = children.flatMap(nodesIn);
  return "type" in value ? [value as SyntaxNode, ...below] : below;
}

function literal(value: string): SyntaxNode {
  return { type: "StringLiteral", value };
}

function identifier(value: string): SyntaxNode {
  return { type: "Identifier", value };
}

/** The new node shares a prototype with `model`, since the library looks only into nodes of its own classes. */
function nodeLike<Fields extends SyntaxNode>(model: SyntaxNode, fields: Fields): SyntaxNode {
  return Object.assign(Object.create(Object.getPrototypeOf(model) as object) as object, fields);
}

function call(model: SyntaxNode, name: string, args: SyntaxNode[]): SyntaxNode {
  return nodeLike(model, { type: "CallExpression", callee: identifier(name), args });
}

/** A function cannot tell an undefined value from `none`, so the `default` filter first makes it an empty text. */
function asText(operand: SyntaxNode): SyntaxNode {
  const filter = call(operand, "default", [literal("")]);
  return call(operand, PRINT, [nodeLike(operand, { type: "FilterExpression", operand, filter })]);
}

/** Python refuses to add an object to a text, where the library would write "[object Map]". */
function refusingObject(operand: SyntaxNode): SyntaxNode {
  if (operand.type !== "Identifier" && operand.type !== "MemberExpression") return operand;
  const condition = { type: "TestExpression", operand, negate: false, test: identifier("mapping") };
  const trueExpr = call(operand, "raise_exception", [literal("it adds an object where a text is needed")]);
  return nodeLike(operand, { type: "Ternary", condition, trueExpr, falseExpr: operand });
}

export function namesIn(program: SyntaxNode): Set<string> {
  const identifiers = nodesIn(program).filter(({ type }) => type === "Identifier");
  return new Set(identifiers.map(({ value }) => value as string));
}

/** The arguments of `strip`, if the node is a `trim` filter or a call of a method such as `lstrip`. */
function stripArguments({ type, filter, operand, callee, args }: SyntaxNode): SyntaxNode[] | undefined {
  if (type === "FilterExpression" && (filter!.callee ?? filter!).value === "trim") {
    return [literal("strip"), asText(operand!), ...(filter!.args ?? [])];
  }
  if (type !== "CallExpression" || callee!.type !== "MemberExpression" || callee!.computed) return undefined;
  const method = callee!.property!.value as string;
  return STRIP_METHODS.includes(method) ? [literal(method), callee!.object!, ...args!] : undefined;
}

/** Makes the template strip, print and tell the date through the functions of ./python.ts. */
export function usePythonFunctions(program: SyntaxNode): void {
  for (const node of nodesIn(program)) {
    const operator = node.type === "BinaryExpression" ? node.operator!.value : undefined;
    if (operator === "+" || operator === "~") {
      const convert = operator === "+" ? refusingObject : asText;
      node.left = convert(node.left!);
      node.right = convert(node.right!);
    }
    if (node.type === "FilterExpression" && node.filter!.value === "string") Object.assign(node, asText(node.operand!));
    if (node.type === "Identifier" && node.value === "strftime_now") node.value = FORMAT_DATE;
    const args = stripArguments(node);
    if (args) Object.assign(node, call(node, STRIP, args));
    for (const block of [node.body, node.alternate, node.defaultBlock]) {
      block?.forEach((item, index) => {
        const isPrinted = item.type !== "StringLiteral" && !STATEMENTS.includes(item.type);
        if (isPrinted) block[index] = asText(item);
      });
    }
  }
}

/** Only loops that print straight to the output get marks, so the template never sees one. */
export function withTurnEdges(block: SyntaxNode[]): SyntaxNode[] {
  return block.flatMap((node) => {
    if (node.type === "If") {
      return [{ ...node, body: withTurnEdges(node.body!), alternate: withTurnEdges(node.alternate!) }];
    }
    if (node.type !== "For") return [node];
    return [{ ...node, body: [literal(TURN_EDGE), ...node.body!] }, literal(TURN_EDGE)];
  });
}

/** Whether a round of a loop may print and then meet `break` or `continue`. The library would lose that text. */
export function printsBeforeLeavingLoop(program: SyntaxNode): boolean {
  let found = false;
  /** Whether something may have been printed when the block runs to its end. */
  const follow = (block: SyntaxNode[], printedBefore: boolean): boolean => {
    let hasPrinted = printedBefore;
    for (const node of block) {
      if (node.type === "Break" || node.type === "Continue") {
        found ||= hasPrinted;
        return false;
      }
      if (node.type === "If") {
        const branches = [follow(node.body!, hasPrinted), follow(node.alternate!, hasPrinted)];
        hasPrinted = branches.includes(true);
      } else if (node.type === "For") {
        hasPrinted ||= follow(node.body!, false);
      } else if (!["Set", "Macro", "Comment"].includes(node.type)) {
        hasPrinted = true;
      }
    }
    return hasPrinted;
  };
  for (const node of nodesIn(program)) {
    if (node.type === "For") follow(node.body!, false);
  }
  return found;
}
