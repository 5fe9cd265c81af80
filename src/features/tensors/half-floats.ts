// The 16-bit float formats, for which Node 20 has no typed array: a sign bit, an exponent, and a fraction.

class HalfFormat {
  private readonly bias: number;
  private readonly topExponent: number;

  constructor(private readonly fractionBits: number) {
    this.topExponent = 2 ** (15 - fractionBits) - 1;
    this.bias = this.topExponent >> 1;
  }

  /** The bits of the nearest value; a tie goes to the even one. */
  toBits(value: number): number {
    const { fractionBits, bias } = this;
    const infinity = this.topExponent << fractionBits;
    if (Number.isNaN(value)) return infinity | (1 << (fractionBits - 1));
    const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
    const size = Math.abs(value);
    if (size >= 2 ** (bias + 1)) return sign | infinity;
    const exponent = Math.max(1 - bias, Math.floor(Math.log2(size)));
    const exact = size / 2 ** (exponent - fractionBits);
    const steps = exact % 1 === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact);
    // The steps include the leading 1, which adds one to the exponent field, as does a carry from rounding.
    return sign | (((exponent + bias - 1) << fractionBits) + steps);
  }

  fromBits(bits: number): number {
    const { fractionBits, bias } = this;
    const sign = bits & 0x8000 ? -1 : 1;
    const field = (bits & 0x7fff) >> fractionBits;
    const fraction = (bits & ((1 << fractionBits) - 1)) / 2 ** fractionBits;
    if (field === this.topExponent) return fraction === 0 ? sign * Infinity : NaN;
    return sign * (field === 0 ? fraction * 2 ** (1 - bias) : (1 + fraction) * 2 ** (field - bias));
  }
}

export const HALF_FORMATS: Partial<Record<string, HalfFormat>> = {
  float16: new HalfFormat(10),
  bfloat16: new HalfFormat(7),
};
