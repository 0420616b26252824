package siting;

/** A message for the caller. It has no cause, since Neo4j would show that in its place. */
public final class SitingException extends RuntimeException {
  private static final long serialVersionUID = 1;

  SitingException(String message) {
    super(message, null, false, false);
  }
}
