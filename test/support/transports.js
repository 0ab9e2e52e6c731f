import { launch } from 'multipol';
import { simulate } from 'multipol/testing';

/** For each transport, a function that runs the program at a URL. */
export const transports = {
  simulated: async (url, options) => simulate((await import(url)).default, { seed: 7, ...options }),
  threads: launch,
};
