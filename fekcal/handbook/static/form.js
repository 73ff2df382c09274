// The calculator's form: which fields it shows, their units, and what they hold, in N, m and Pa.
"use strict";

const START = { force: 10e3, stress: 100e6, E: 200e9 };

class Form {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.system = "si"; // that the fields are written in
    /** The fields whose values are the user's own. @type {Set<string>} */
    this.edited = new Set();
  }

  get fit() {
    return this.data.cases.filter((each) => each.key === control("case").value)[0];
  }

  get gauge() {
    return this.fit.gauges.filter((each) => each.name === control("gauge").value)[0];
  }

  get findsK() {
    return control("find").value === "K";
  }

  /** The names of the fields that count now. */
  get names() {
    const { fit, findsK } = this;
    const spanned = fit.axes.slice(1).map(({ name }) => (name === "aspect" && fit.hasAspect && findsK ? "c" : `set.${name}`));
    return [
      ...["case", "find", "units", "W"],
      ...(fit.takesThickness ? ["B", "BN"] : []),
      ...spanned,
      ...(findsK ? ["a"] : ["gauge", "compliance"]),
      ...(findsK && fit.intensities.length ? [fit.isByForce ? "force" : "stress"] : []),
      ...(fit.gauges.length ? ["E"] : []),
    ];
  }

  /** The dimensions that the user typed for another fit, and that this one has fixed. */
  get overruled() {
    const spanned = this.fit.axes.map(({ name }) => name);
    const parameters = [...this.edited].flatMap((name) => (name === "c" ? "aspect" : name.startsWith("set.") ? name.slice(4) : []));
    return [...new Set(parameters)].filter((name) => !spanned.includes(name));
  }

  /** @param {string} dimension Empty for a pure number. @returns {Unit} */
  unit(dimension) {
    return dimension ? this.data.units[this.system][dimension] : { label: "", spelled: "", size: 1 };
  }

  /** @param {number} value @param {string} dimension */
  written(value, dimension) {
    const { size, label } = this.unit(dimension);
    return `${rounded(value / size)} ${label}`.trim();
  }

  /** @param {string} name */
  unitOf(name) {
    return this.unit(control(name).dataset.dimension ?? "");
  }

  /** @param {string} name */
  isEmpty(name) {
    return !this.names.includes(name) || !control(name).value.trim();
  }

  /** @param {string} name */
  read(name) {
    return readNumber(name.replace("set.", ""), control(name).value) * this.unitOf(name).size;
  }

  /** @param {string} name */
  positive(name) {
    if (this.read(name) > 0) return this.read(name);
    throw new Refusal(`${name} is ${control(name).value}; it must be above zero.`);
  }

  /** As fekcal takes it. @param {string} name */
  withUnit(name) {
    return `${readNumber(name, control(name).value)} ${this.unitOf(name).spelled}`;
  }

  /** @param {string} name @param {number} value @param {number} digits */
  write(name, value, digits = 10) {
    control(name).value = `${rounded(value / this.unitOf(name).size, digits)}`;
  }

  /** What a field holds, or undefined. @param {string} name */
  readable(name) {
    try {
      return this.read(name);
    } catch {
      return undefined;
    }
  }

  /** Fill the form with a specimen that works. */
  start() {
    const { W, B, BN, alpha } = this.fit.start;
    for (const [name, size] of Object.entries({ W, B: B || W / 2, BN })) if (size) this.write(name, size / 1e3);
    for (const [name, value] of Object.entries(START)) this.write(name, value, 4);
    if (this.fit.modulus !== "E") control("E").value = "";
    all("[data-field=E] span")[0].firstChild?.replaceWith(`${this.fit.modulus}, `);
    const specimen = new Specimen(this.fit, new Map(this.fit.parameters), { W: W / 1e3 });
    this.write("a", specimen.length(alpha), 4);
    this.startCase();
  }

  /** Give the fields that belong to one fit its usual values, unless the user has typed others. */
  startCase() {
    const { fit } = this;
    const [parameters, kinds] = [new Map(fit.parameters), new Map(fit.kinds)];
    for (const { name } of fit.axes.slice(1)) {
      const scale = kinds.get(name) === "length" ? (this.readable("W") ?? fit.start.W / 1e3) : 1;
      if (!this.edited.has(`set.${name}`)) this.write(`set.${name}`, scale * (parameters.get(name) ?? NaN), 13);
    }
    const a = this.readable("a");
    if (a && fit.hasAspect && !control("c").value) this.write("c", a / (parameters.get("aspect") ?? 1), 13);
    const before = control("gauge").value;
    control("gauge").replaceChildren(...fit.gauges.map(({ name }) => new Option(name, name, false, name === before)));
    /** @type {HTMLOptionElement} */ (all("[name=find] [value=a]")[0]).disabled = !fit.gauges.length;
    if (!fit.gauges.length) control("find").value = "K";
  }

  /** The same sizes in the system that is now chosen. A number that cannot be read is not carried over. */
  convert() {
    const values = all("#calculator input[data-dimension]:not([data-dimension=''])").map((field) => {
      const name = field.getAttribute("name") ?? "";
      return { name, value: this.readable(name) };
    });
    this.system = control("units").value;
    for (const { name, value } of values) {
      if (value === undefined) control(name).value = "";
      else this.write(name, value, 13);
    }
  }

  /** Show the fields that count, with their units. A compliance is not kept when its kind of unit changes. */
  arrange() {
    const { dataset } = control("compliance");
    const dimension = this.gauge?.dimension ?? "compliance";
    if (dataset.dimension !== dimension) control("compliance").value = "";
    dataset.dimension = all("[data-field=compliance] [data-unit]")[0].dataset.unit = dimension;
    all("[data-field=a] small")[0].textContent = this.fit.crack;
    for (const label of all("[data-field]")) label.hidden = !this.names.includes(label.dataset.field ?? "");
    for (const unit of all("[data-unit]")) unit.textContent = this.unit(unit.dataset.unit ?? "").label;
  }

  /** Take the inputs from an address. What it leaves out stays empty. @param {URLSearchParams} query */
  restore(query) {
    const choose = (/** @type {string} */ name) => {
      const [wanted, choice] = [query.get(name) ?? control(name).value, control(name)];
      const options = all(`[name=${name}] option:enabled`).map((each) => each.getAttribute("value"));
      if (query.has(name) && !options.includes(wanted)) {
        throw new Refusal(`The address asks for ${name} “${wanted}”, which this page lacks; fill in the form anew.`);
      }
      choice.value = wanted;
    };
    for (const name of ["case", "units"]) choose(name);
    this.convert();
    this.startCase();
    for (const name of ["find", "gauge"]) choose(name);
    this.arrange();
    for (const name of query.keys()) {
      if (!this.names.includes(name) || query.getAll(name).length > 1) {
        throw new Refusal(`The address gives “${name}” twice, or where it has no use; fill in the form anew.`);
      }
    }
    for (const name of this.names.filter((each) => control(each).tagName === "INPUT")) {
      control(name).value = query.get(name) ?? "";
      this.edited.add(name);
    }
  }

  /** The specimen that the form describes, on the first fit that covers it, as the library chooses. */
  specimen() {
    const { fit } = this;
    const W = this.positive("W");
    const [parameters, kinds] = [new Map(fit.parameters), new Map(fit.kinds)];
    for (const { name, low, high } of fit.axes.slice(1)) {
      const [isLength, isByAxes] = [kinds.get(name) === "length", !this.names.includes(`set.${name}`)];
      const typed = isByAxes ? this.positive("a") / this.positive("c") : this.read(`set.${name}`);
      const value = rounded(isLength ? typed / W : typed, 12);
      if (!covers(fit, new Map([...fit.parameters, [name, value]]))) {
        const [found, least, most] = [value, low, high].map((x) => (isLength ? this.written(x * W, "length") : rounded(x)));
        throw new Refusal(`${isByAxes ? "a/c" : name} is ${found}, and this fit is for ${least} to ${most}; fekcal can solve others.`);
      }
      parameters.set(name, value);
    }
    const [B, BN, E] = ["B", "BN", "E"].map((name) => (this.isEmpty(name) ? undefined : this.positive(name)));
    if (!B && fit.takesThickness && (fit.isByForce || BN || fit.start.BN)) throw new Refusal("B is needed.");
    if (B && BN && BN > B * (1 + ROUND_OFF)) throw new Refusal("BN is the net thickness, so it cannot exceed B.");
    if (!E && !(this.findsK && fit.intensities.length)) throw new Refusal(`${fit.modulus} is needed.`);
    const chosen = this.data.cases.find((each) => each.loading === fit.loading && covers(each, parameters)) ?? fit;
    return new Specimen(chosen, parameters, { W, B, BN, E });
  }
}
