// The three ways in which servers count requests. Each takes the allowance for one window, as a function of the time.
export const meters = {
  bucket(allowance, windowMs) {
    let tokens = allowance(0);
    let filledAt = 0;
    return (now) => {
      tokens = Math.min(allowance(now), tokens + ((now - filledAt) * allowance(now)) / windowMs);
      filledAt = now;
      if (tokens < 1) return false;
      tokens--;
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
