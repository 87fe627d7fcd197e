// Reads numbers of any width from bytes, highest bit first. It throws at the end of the bytes.

export class Bits {
  #bytes;
  #next;
  // The last byte that was taken, of which the lowest `#left` bits are still to be read.
  #byte = 0;
  #left = 0;

  /** @param {Uint8Array} bytes */
  constructor(bytes, offset) {
    this.#bytes = bytes;
    this.#next = offset;
  }

  /** Of the first byte that is untouched. */
  get offset() {
    return this.#next;
  }

  /** Passes over the rest of the current byte. */
  align() {
    this.#left = 0;
  }

  /** Up to 31 bits. */
  unsigned(count) {
    let value = 0;
    while (count > this.#left) {
      value = (value << this.#left) | (this.#byte & ((1 << this.#left) - 1));
      count -= this.#left;
      this.#take();
    }
    this.#left -= count;
    return (value << count) | ((this.#byte >> this.#left) & ((1 << count) - 1));
  }

  signed(count) {
    return (this.unsigned(count) << (32 - count)) >> (32 - count);
  }

  /** The number of zeros before the next one, which is read too. */
  unary() {
    for (let zeros = 0; ; this.#take()) {
      const width = 32 - Math.clz32(this.#byte & ((1 << this.#left) - 1));
      zeros += this.#left - width;
      if (width === 0) continue;
      this.#left = width - 1;
      return zeros;
    }
  }

  #take() {
    if (this.#next >= this.#bytes.length) throw new Error("The audio is cut short.");
    this.#byte = this.#bytes[this.#next++];
    this.#left = 8;
  }
}
