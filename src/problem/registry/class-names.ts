// The names that classes go by.
const registeredNames = new WeakMap<object, string>();

/** `Word2def` is `word2def`, `SentimentIMDB` is `sentiment_imdb`, `HTTPLogs` is `http_logs`. */
export function snakeCase(className: string): string {
  return className.replace(/(?<=[a-z0-9])(?=[A-Z])|(?<=.)(?=[A-Z][a-z0-9])/g, "_").toLowerCase();
}

export function nameOfClass(constructor: { name: string }): string {
  return registeredNames.get(constructor) ?? snakeCase(constructor.name);
}

export function setNameOfClass(constructor: object, name: string): void {
  registeredNames.set(constructor, name);
}
