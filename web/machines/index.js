// The view of each built-in machine.

import { fliprot } from "./fliprot.js";
import { grta } from "./grta.js";
import { gtkml } from "./gtkml.js";
import { rascii } from "./rascii.js";
import { tera } from "./tera.js";
import { plain } from "./view.js";

const VIEWS = new Map(Object.entries({ rascii, tera, grta, fliprot, gtkml }));

/** @param {string} machine */
export function viewOf(machine) {
  return VIEWS.get(machine) ?? plain;
}
