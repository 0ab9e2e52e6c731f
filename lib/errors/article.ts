/** Puts "a" or "an" before a type's name. A leading U is read as in "Uint8Array" and "URL". */
export const withArticle = (name: string): string => `${/^[aeio]/i.test(name) ? 'an' : 'a'} ${name}`;
