/** Text with only lower code units is composed already. */
const MAY_COMPOSE = /[\u0300-\uffff]/;

/** One spelling for all names that differ only in Unicode composition, such as é and e with a combining accent. */
export const composed = (name: string): string => (MAY_COMPOSE.test(name) ? name.normalize('NFC') : name);
