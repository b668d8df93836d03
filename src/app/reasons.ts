/** Your own reasons for `new Refusal(reason, detail)`, each with its HTTP status. */
export const reasons = {
  // shift_full: 409,
};
