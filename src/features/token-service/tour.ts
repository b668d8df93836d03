import { from, type Tour } from '../../core/http/docs/steps.js';

const TO_BE_BOB = `This server refuses the example's token, since the example's secret is not its own. \
To get one that it accepts:

1. Put the value of \`JWT_SECRET\` from your \`.env\` in \`symkey\`, and execute.
2. Paste the answer under **Authorize**, as \`token\`.
3. You are bob. If you have the gateway example, **GET /** answers \`hello bob\`.

For a PEM, choose \`multipart/form-data\`, empty \`symkey\`, and paste it into \`asymkey\`.`;

export const tour: Tour = {
  'POST /token-service/token': { note: TO_BE_BOB },
  'POST /token-service/verify': {
    examples: { token: from('POST /token-service/token', 'answer') },
  },
};
