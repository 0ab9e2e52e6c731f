// The kernels of an event simulation's calendar. ../calendar.d.ts says what each does.
export { draw } from './threefry';
export { earliest, file, slotOf, turnTo } from './wheel';
export { gather, pairUp, sortPairs } from './window';
