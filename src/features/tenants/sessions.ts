import type { Config } from '../../config.js';
import { Refusal } from '../../errors.js';
import type { Caller } from '../../guards/caller.js';
import type { Visit } from '../../http/visit.js';
import type { Session, Transaction, User } from '../../platform/database.js';
import { hashSecret, newSecret } from '../../platform/secrets.js';
import type { Services } from '../../services.js';
import { lockUser } from '../accounts/lock.js';
import { audit } from '../audit/audit.js';
import { issueAccessToken, type ClaimContributor } from '../sessions/access-token.js';
import type { LoginStep } from '../sessions/log-in.js';
import {
  findRefreshToken,
  invalidRefreshToken,
  isInGrace,
  lockLiveSession,
} from '../sessions/refresh.js';
import type { Login } from '../sessions/schemas.js';
import { requireMembership } from './rules.js';

export const checkTenant: LoginStep = async ({ db }, user, { tenant }) => {
  if (tenant) await requireMembership(db, tenant, user.id);
};

/** Read anew for each token, so a refresh checks the stored membership. */
export const tenantClaims: ClaimContributor = async ({ db }, user, { tenant }) =>
  tenant ? { tenant, tenant_role: (await requireMembership(db, tenant, user.id)).role } : {};

/** Whether a refresh of this session would take the token. It is not used up here. */
async function isRefreshTokenOf(
  config: Config,
  tx: Transaction,
  session: Session | undefined,
  token: string | undefined,
  arrivedAt: Date,
): Promise<boolean> {
  const stored = token ? await findRefreshToken(tx, token) : null;
  if (!session || stored?.sessionId !== session.id) return false;
  return stored.generation === session.generation || isInGrace(config, stored, session, arrivedAt);
}

/** The session stays the same one, and gets no longer. */
export async function switchTenant(
  services: Services,
  user: User,
  { sessionId = '', expiresAt }: Caller,
  { tenant, refreshToken: proof }: { tenant: string | null; refreshToken?: string },
  visit: Visit,
): Promise<Login> {
  const { config, clock } = services;
  const now = clock();
  const refreshToken = newSecret();

  const session = await services.db.$transaction(async (tx) => {
    await lockUser(tx, user.id);
    const before = await lockLiveSession(tx, sessionId, now);
    if (config.STRICT_SESSIONS && !(await isRefreshTokenOf(config, tx, before, proof, now)))
      throw invalidRefreshToken();
    if (before?.userId !== user.id)
      throw new Refusal('access_denied', 'This needs a live session. Log in, naming the tenant.');
    if (tenant) await requireMembership(tx, tenant, user.id);

    if (before.tenant) {
      const [key, until] = [{ sessionId, slug: before.tenant }, before.accessExpiresAt];
      await tx.formerTenant.upsert({
        where: { sessionId_slug: key },
        create: { ...key, until },
        update: { until },
      });
    }
    // The old refresh token stays valid. If a thief made this call, whoever refreshes second
    // trips reuse detection.
    if (!before.inCookie)
      await tx.refreshToken.create({
        data: {
          hash: hashSecret(refreshToken),
          sessionId,
          generation: before.generation,
          issuedAt: now,
        },
      });

    await audit(services, 'tenant_switched', visit, user.id, tx);
    await tx.session.update({ where: { id: sessionId }, data: { tenant } });
    // No later than the token that asked, or switching again and again would keep a stolen one alive.
    return {
      ...before,
      tenant,
      accessExpiresAt: new Date(Math.min(+expiresAt, +before.accessExpiresAt)),
    };
  });

  // A session that keeps its refresh token from scripts must not hand one out here.
  return {
    ...(await issueAccessToken(services, user, session, now)),
    refreshToken: session.inCookie ? undefined : refreshToken,
    user,
  };
}
