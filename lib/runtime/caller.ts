import type { PackedValue } from '../cloning/packed-value.js';
import type { RunFailure } from '../errors/failure.js';

/** A call's input or answer, on its way. A lone number or array travels unwrapped, which saves cloning an object. */
export type Payload = number | ArrayBufferView | CompoundPayload;

interface CompoundPayload extends PackedValue {
  /** The indexes of the arrays that were `Buffer`s, which cloning forgets. */
  readonly buffers: number[];
  /** The indexes of the arrays that were copied into shared memory for this call. */
  readonly copies: number[];
  /** The `Buffer`s in a value that stays whole. They are cloned with it, and so are the same objects as in it. */
  readonly wholeBuffers?: Uint8Array[];
}

/** What a host tells its ranks, and what they tell it. */
export type ServiceRequest = Payload | 'dropped' | 'close';
export type ServiceReply = Payload[] | 'ready' | 'dropped' | RunFailure;

/** The host that started a service, as one of its ranks sees it. */
export interface Caller {
  /** How many requests the rank has taken. */
  readonly taken: number;
  /** The rank is listening, and all ranks in this process have replied. Only the host can go on, so this is no deadlock. */
  readonly isIdle: boolean;
  /** Calls back once, with the next request, when all ranks in this process have replied to the last. */
  listen(take: (request: ServiceRequest) => void): void;
  reply(reply: ServiceReply, moved?: ArrayBuffer[]): void;
}
