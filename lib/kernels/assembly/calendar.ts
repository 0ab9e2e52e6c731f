// The kernels of an event simulation's calendar. ../calendar.d.ts says what each does.
export { earliest, file, slotOf, turnTo } from './wheel';
export { keepBefore, sortByEntity, sortByTime } from './window';
