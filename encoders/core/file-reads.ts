// Lets a running job learn which vocabularies a problem loads by itself. The encoders know nothing of jobs.

let listener: (path: string) => void = () => {};

export function onVocabularyRead(newListener: (path: string) => void): void {
  listener = newListener;
}

export function reportVocabularyRead(path: string): void {
  listener(path);
}
