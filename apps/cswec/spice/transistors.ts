import {
  DIFFUSION,
  type LevelOneModel,
  type Settings,
  type SweptModel,
  type Transistor,
} from '../devices/devices.js';
import type { Origin } from '../tables/tabulate.js';
import type { Card } from './cards.js';
import { checkName } from './models.js';
import { checkTemperature } from './options.js';
import type { Scope } from './scope.js';
import { DIMENSIONS, seriesResistances, sized } from './sizes.js';

const LEVEL_ONE_SETTINGS = ['l', 'w', ...DIFFUSION, 'nrd', 'nrs', 'temp', 'dtemp'];

/** All that an M card says besides its nodes. */
export interface TransistorCard {
  readonly device: Transistor;
  readonly m: number;
  /** In series with the drain and the source. It is empty if the tables have those in them. */
  readonly resistances: number[];
  readonly initial?: [number, number, number];
}

/** The temperature of an element whose card may have `temp` or `dtemp`. */
export const temperatureOf = (card: Card, own: Map<string, number>, { options }: Scope): number =>
  checkTemperature(card, own.get('temp') ?? options.temp + (own.get('dtemp') ?? 0));

/** Reads M cards, and gives those of one model and size one device. */
export class Transistors {
  /** The card of each model that needs tables. */
  readonly origins = new Map<SweptModel, Origin>();
  private readonly known = new Map<Scope, Map<string, TransistorCard>>();
  private readonly devices = new Map<LevelOneModel | SweptModel, Map<string, Transistor>>();

  read(card: Card, scope: Scope): TransistorCard {
    const known = this.known.get(scope) ?? new Map<string, TransistorCard>();
    const key = `${card.words.slice(5).join(' ')} ${[...card.settings].join(' ')}`;
    if (!known.has(key)) this.known.set(scope, known.set(key, this.readAnew(card, scope)));
    return known.get(key) as TransistorCard;
  }

  private readAnew(card: Card, scope: Scope): TransistorCard {
    const { parameters, options } = scope;
    // The commas of ic=1,2,3 only separate, so all its values but the first are among the words.
    const rest = card.words.slice(6).filter((word) => word !== 'off');
    const voltages = card.settings.has('ic') ? [card.settings.get('ic'), ...rest.splice(0, 2)] : [];
    if (rest.length > 0) card.fail(`${card.name} has ${JSON.stringify(rest[0])}, which cannot be simulated`);
    if (card.words.includes('off', 6)) card.warn('OFF is skipped: use .nodeset to choose an operating point');
    const [vds, vgs = 0, vbs = 0] = voltages.map((text) => parameters.evaluate(card, text, 'ic'));

    const written = new Map<string, number>();
    for (const [key, text] of card.settings) {
      if (key === 'ic') continue;
      checkName(card, key);
      const value = parameters.evaluate(card, text, key);
      if (
        (value < 0 && DIMENSIONS.has(key)) ||
        (value <= 0 && /^(m|nf)$/.test(key)) ||
        (value < 0 && /^nr[ds]$/.test(key))
      )
        card.fail(`${key} cannot be ${value}`);
      written.set(key, value);
    }
    const m = written.get('m') ?? 1;
    written.delete('m');
    const [l, w] = [written.get('l'), written.get('w')];
    const fingers = (written.get('wnflag') ?? options.wnflag) === 0 ? 1 : (written.get('nf') ?? 1);
    const found = scope.model(
      card,
      card.words[5],
      l === undefined || w === undefined ? undefined : [l * options.scale, (w * options.scale) / fingers],
    );
    if (found.kind === 'diode')
      return card.fail(`${card.words[5]} is the model of a diode, not of a transistor`);
    const { given } = found;
    const own = sized(written, given, options);
    const shortest = found.kind === 'swept' ? 0 : 2 * found.model.ld;
    if ((own.get('w') ?? Infinity) <= 0 || (own.get('l') ?? Infinity) <= shortest)
      card.fail(`the channel of ${card.name} has no width or no length`);

    const celsius = temperatureOf(card, own, scope);
    const initial = vds === undefined ? {} : { initial: [vds, vgs, vbs] as [number, number, number] };
    const resistances = seriesResistances(own, given);
    if (found.kind === 'swept') {
      const settings: Settings = [...own]
        .filter(([key]) => !/^d?temp$/.test(key))
        .sort(([a], [b]) => (a < b ? -1 : 1));
      const isDiffusion = ([key]: Settings[number]): boolean =>
        (DIFFUSION as readonly string[]).includes(key);
      const [size, diffusion] = [settings.filter((each) => !isDiffusion(each)), settings.filter(isDiffusion)];
      this.origins.set(found.model, {
        name: found.card.words[1],
        fail: (cause) => found.card.fail(cause),
        warn: (text) => found.card.warn(text),
      });
      return {
        device: this.shared({ kind: 'swept', model: found.model, celsius, size, diffusion }),
        m,
        resistances,
        ...initial,
      };
    }

    const odd = [...own.keys()].find((key) => !LEVEL_ONE_SETTINGS.includes(key));
    if (odd !== undefined) card.fail(`${card.name} has ${JSON.stringify(odd)}, which cannot be simulated`);
    const setting = (key: string): number => own.get(key) ?? 0;
    const [ad, as, pd, ps] = DIFFUSION.map(setting);
    const device = this.shared({
      kind: 'level 1',
      model: found.model,
      celsius,
      w: setting('w'),
      l: setting('l'),
      ad,
      as,
      pd,
      ps,
    });
    return { device, m, resistances, ...initial };
  }

  private shared(device: Transistor): Transistor {
    const key = JSON.stringify({ ...device, model: undefined });
    const devices = this.devices.get(device.model) ?? new Map<string, Transistor>();
    if (!devices.has(key)) this.devices.set(device.model, devices.set(key, device));
    return devices.get(key) as Transistor;
  }
}
