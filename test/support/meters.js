// The three ways in which servers count requests. Each takes the allowance for one window, as a function of the time.
export const meters = {
  // When the allowance falls, what was spent above it must drain first.
  bucket(allowance, windowMs) {
    let spent = 0;
    let drainedAt = 0;
    return (now) => {
      spent = Math.max(0, spent - ((now - drainedAt) * allowance(now)) / windowMs);
      drainedAt = now;
      if (spent + 1 > allowance(now)) return false;
      spent++;
      return true;
    };
  },
  fixed(allowance, windowMs, offsetMs = 0) {
    const counts = [];
    return (now) => {
      const window = Math.floor((now + offsetMs) / windowMs);
      counts[window] = (counts[window] ?? 0) + 1;
      return counts[window] <= allowance(now);
    };
  },
  sliding(allowance, windowMs) {
    let admitted = [];
    return (now) => {
      admitted = admitted.filter((at) => now - at < windowMs);
      if (admitted.length >= allowance(now)) return false;
      admitted.push(now);
      return true;
    };
  },
};
